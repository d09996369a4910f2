import math

import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError
from tests.support import SIGMAS, system
from tests.twins import tent

PHI = np.unique([j / k for k in range(1, 41) for j in range(k + 1)] + list(np.geomspace(1e-9, 1, 200)))

RESPONSES = {
    "tent": ({}, tent),
    "conformists": ({"conformists": 0.3}, lambda x: np.where(x < 0.5, 2 * x, 2 - 0.3 - 2 * 0.7 * x)),
    "on-off": ({"kind": "thresholds", "on": 0.2, "off": 0.6}, lambda x: (x >= 0.2) & (x <= 0.6)),
    "one point": ({"kind": "thresholds", "on": 0.5, "off": 0.5}, lambda x: x == 0.5),
    "classical": ({"kind": "thresholds", "on": "1/3"}, lambda x: x >= 1 / 3),
    "overlapping": (
        {"kind": "thresholds", "on": {"uniform": [0, 1]}, "off": {"uniform": [0, 1]}},
        lambda x: x * (1 - x),
    ),
    "beta": (
        {"kind": "thresholds", "on": {"beta": [0.5, 3]}, "off": {"beta": [4, 0.7]}},
        lambda x: stats.beta.cdf(x, 0.5, 3) * stats.beta.sf(x, 4, 0.7),
    ),
    "logistic": ({"kind": "logistic", "r": 3.7}, lambda x: 3.7 * x * (1 - x)),
    "table": (
        {"kind": "table", "points": [[0, 0.1], [0.25, 0.6], [0.25, 1], [1, 0.25]]},
        lambda x: np.where(x < 0.25, 0.1 + 2 * x, 1.25 - x),
    ),
    "scalar function": (lambda x: math.sin(math.pi * x) if x <= 0.7 else 0.1, None),
    "spike": (lambda x: 1.0 * (x == 3 / 7), None),
}


@pytest.mark.parametrize("name", RESPONSES)
def test_the_mean_response_its_table_and_its_nodes_agree_with_the_formula(name):
    given, formula = RESPONSES[name]
    formula = formula or np.vectorize(given)
    rule = system(engine="simulation", design="D-F", network={"kavg": 1}, response=given).rule
    np.testing.assert_allclose(rule.response.mean(PHI), formula(PHI), rtol=0, atol=1e-14)
    np.testing.assert_allclose(rule.piecewise(PHI)[:, 0], formula(PHI), rtol=0, atol=1e-11)

    nodes, phi = 40_000, np.arange(11) / 10
    traits = rule.draw(np.random.default_rng(1), nodes)
    shares, expected = (
        np.array([rule.is_on(traits, slice(None), 0, x, 1).mean() for x in phi[:, None]]),
        1.0 * formula(phi),
    )
    assert (abs(shares - expected) <= SIGMAS * np.sqrt(expected * (1 - expected) / nodes)).all()


def test_a_table_without_nodes_is_a_sample_of_pairs(tmp_path):
    (tmp_path / "t.csv").write_text("on,off\n0.1,0.2\n0.5,0.9\n0.5,0.5\n")
    rule = system(engine="dense", design="D-R", response={"kind": "thresholds", "path": "t.csv"}).rule
    assert list(rule.response.mean(np.array([0, 0.1, 0.2, 0.3, 0.5, 0.9, 1])) * 3) == [0, 1, 1, 0, 2, 1, 0]
    traits = rule.draw(np.random.default_rng(0), 100)
    assert set(zip(traits.drawn["on"], traits.drawn["off"], strict=True)) == {
        (0.1, 0.2),
        (0.5, 0.9),
        (0.5, 0.5),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: 2 * x, r"must lie in \[0, 1\]"),
        (lambda x: math.nan, "nan"),
        (lambda x: math.log(x), "raised ValueError"),
        (lambda x: np.float32(x) / 3, "too rough"),
    ],
)
def test_a_bad_function_is_refused_and_leaves_nothing(run, tmp_path, function, cause):
    with pytest.raises(InfluenceError, match=cause):
        run(engine="dense", response=function)
    assert not list(tmp_path.iterdir())
