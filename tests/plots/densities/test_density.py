"""The kinds `density` and `volume`."""

import numpy as np
import pytest


def test_the_volume_holds_each_slice_at_its_depth(made, draw):
    far, near = draw("volume", "plane", alpha="0.68,0.92").axes[0].collections
    kavg, alpha, rho = near._offsets3d
    assert set(alpha) == {0.68}
    assert set(far._offsets3d[1]) == {0.92}
    assert rho[kavg == 10].tolist() == [0.6485]


def test_a_density_integrates_to_one_and_has_the_recorded_mean(made, draw):
    heights, edges, _ = draw("density", "plane", kavg="50", alpha="1").axes[0].patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1)
    mean = made("plane").select("rho_mean", kavg=50, alpha=1)[0]
    assert heights @ np.diff(edges**2 / 2) == pytest.approx(mean, abs=5e-4)
