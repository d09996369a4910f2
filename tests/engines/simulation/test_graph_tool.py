import os

import numpy as np
import pytest

from benchmarks.baselines import call_graph_tool
from tests.support import steps


@pytest.mark.parametrize("directed", [False, True])
def test_d_f_trajectories_equal_those_of_graph_tool(run, directed):
    """Its comparison is strict where ours is not, but the tent's random thresholds never lie on a j/k."""
    result = run(
        engine="simulation",
        design="D-F",
        network={"nodes": 2000, "kavg": 6 if directed else 25, "directed": directed},
        time=steps(0, 200),
        record={"states": True, "realization": True},
    )
    states = result["states"][0]
    drawn = {name: result[f"realization/replicate=0/{name}"] for name in ("edges", "on", "off")}
    theirs = call_graph_tool("trajectory", nodes=2000, directed=directed, start=states[0], steps=200, **drawn)
    if theirs is None:
        (pytest.fail if os.environ.get("REQUIRE_PEERS") else pytest.skip)(
            "needs graph-tool in the system Python (Debian: python3-graph-tool)"
        )
    assert (states[-1] != states[-2]).sum() > 20
    np.testing.assert_array_equal(states, theirs)
