"""Which cells `compare` pairs, and what it says of two systems that differ."""

import pytest

from influence_cli import compare
from influence_cli.errors import InputError
from tests.support import steps

ON = {"kind": "thresholds", "on": 0.2}
FORMULA = {"kind": "formula", "turn_on": "phi"}
SIS = {"kind": "sis", "infection": 0.05, "recovery": 0.3}
SMALL = {"engine": "simulation", "network": {"nodes": 30}}
DESIGNS = ["P-R", "P-F", "D-R", "D-F"]


@pytest.fixture
def run(run):
    """Every run here is short, and has the mean degree 6."""
    return lambda network=(), **spec: run(network={"kavg": 6, **dict(network)}, time=steps(5, 5), **spec)


@pytest.mark.many
@pytest.mark.parametrize(
    ("first", "second", "differences"),
    [
        ({"response": ON | {"off": 0.6}}, {"response": ON}, [("response.off", "0.6", "not set")]),
        ({"response": ON, "sweep": {"off": [0.6]}}, {"response": ON}, [("response.off", "0.6", "not set")]),
        (
            {"response": FORMULA | {"turn_off": "0.5"}},
            {"response": FORMULA},
            [("response.turn_off", "0.5", "not set")],
        ),
        (
            {"initial": {"count": 3}},
            {},
            [("initial.count", "3", "not set"), ("initial.fraction", "not set", "0.1")],
        ),
        (SMALL | {"initial": {"choose": "hubs"}}, SMALL, [("initial.choose", "hubs", "random")]),
        (SMALL | {"initial": {"choose": "random"}}, SMALL, []),
        (SMALL | {"design": "D-F"}, SMALL, [("design", "D-F", "P-R")]),
        ({"response": SIS, "design": "D-F"}, {"response": SIS}, [("design", "D-F", "P-F")]),
        ({"design": "D-F"}, {}, []),
        ({"network": {"kind": "regular"}}, {}, [("network.kind", "regular", "poisson")]),
        (
            {"response": FORMULA | {"turn_on": "a * phi"}, "sweep": {"a": [0.5, 1]}},
            {"response": FORMULA | {"turn_on": "a * phi", "parameters": {"a": 1}}},
            [],
        ),
    ],
)
def test_every_difference_gets_a_note_in_either_order(run, first, second, differences):
    a, b = run(**first), run(**second)
    for pair, order in (((a, b), 1), ((b, a), -1)):
        assert {note for note in compare(*pair)["notes"] if "results differ" in note} == {
            f"the results differ in {key}: {' and '.join(values[::order])}" for key, *values in differences
        }


def test_a_key_that_one_side_lacks_is_not_called_irrelevant(run):
    notes = compare(run(response=ON, sweep={"off": [0.6, 0.8]}), run(response=ON))["notes"]
    assert "has no number for off, so it meets every value of it" in notes[0]
    assert "response.off: 2 values in 0.6 … 0.8 and not set" in notes[1]


def test_a_mean_field_that_depends_on_the_design_meets_only_its_own(run):
    both = run(response=SIS, sweep={"design": ["P-F", "D-F"]})
    found = compare(run(response=SIS, design="D-F"), both)
    assert [(cell["design"], cell["wasserstein"]) for cell in found["cells"]] == [("D-F", 0)]
    assert found["notes"] == []
    with pytest.raises(InputError, match="share no cell: design"):
        compare(run(response=SIS, design="D-F"), run(response=SIS, sweep={"design": ["P-F"]}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "note"),
    [
        (SIS, "cannot tell D-F from D-R"),
        ({"kind": "cascade", "probability": 0.2}, "cannot tell D-F from D-R"),
        ({"kind": "tent"}, "does not depend on design"),
        (ON | {"permanent": True}, "does not depend on design"),
    ],
)
def test_a_mean_field_meets_just_the_designs_that_give_its_numbers(run, response, note):
    one, every = (
        run(response=response, **keys) for keys in ({"design": "D-F"}, {"sweep": {"design": DESIGNS}})
    )
    means = dict(zip(DESIGNS, every["rho_mean"].ravel(), strict=True))
    found = compare(one, every)
    assert {cell["design"] for cell in found["cells"]} == {
        design for design in DESIGNS if means[design] == pytest.approx(one["rho_mean"].item())
    }
    assert note in found["notes"][0]


def test_a_theory_that_counts_its_seeds_depends_on_the_number_of_nodes(run):
    sizes = run(initial={"count": 3}, sweep={"nodes": [30, 3000]})
    found = compare(run(initial={"count": 3}, network={"nodes": 30}), sizes)
    assert [(cell["nodes"], cell["wasserstein"]) for cell in found["cells"]] == [(30, 0)]
