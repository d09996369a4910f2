"""What becomes of weights under repeats, direction and the other options."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from influence_cli.readers.weights import sums

seeded = settings(
    derandomize=True, deadline=None, database=None, max_examples=400, suppress_health_check=list(HealthCheck)
)
HEADER = "source target weight\n"
UNEQUAL = HEADER + "1 2 2\n2 1 3\n"
MIXED = "*Vertices 2\n*Edges\n1 2 2\n*Arcs\n2 1 3\n"


@pytest.mark.parametrize(
    ("text", "options", "expected", "note"),
    [
        (HEADER + "1 2 0.1\n1 2 0.2\n", {}, "1-2:0.3", "combined 1 repeated edge by adding"),
        (HEADER + "1 2 0.1\n1 2 0.2\n", {"as_chances": True}, "1-2:0.28", "as independent chances"),
        (HEADER + "1 2 1e-20\n1 2 1e-20\n", {"as_chances": True}, "1-2:2e-20", "as independent chances"),
        (HEADER + "1 2 3\n2 2 4\n1 2 2\n", {"simple": False}, "1-2:2 1-2:3 2-2:4", "kept 1 self-loop"),
        ("% asym\n1 2 0.1\n2 1 0.3\n1 2 0.2\n", {}, "1-2:0.3", "one undirected edge"),
        ("% asym\n1 2 1\n2 1 3\n1 2 2\n", {"simple": False}, "1>2:1 1>2:2 2>1:3", "weights differ"),
        (UNEQUAL, {}, "1>2:2 2>1:3", "weights differ"),
        (UNEQUAL, {"reverse": True}, "1>2:3 2>1:2", "weights differ"),
        (UNEQUAL, {"directed": False}, "1-2:5", "the weights of both count"),
        ("% sym\n" + UNEQUAL, {}, "1-2:5", "the weights of both count"),
        (UNEQUAL + "2 3 1\n", {}, "1-2:5 2-3:1", "looks directed"),
        (MIXED, {}, "1-2:2 2>1:3", "kept 1 directed edge beside"),
        (MIXED, {"directed": True}, "1>2:2 2>1:5", "combined 1 repeated edge"),
        (MIXED, {"directed": False}, "1-2:5", "combined 1 repeated edge"),
        (HEADER + "1 2 9\n5 6 0\n6 7 2\n", {"largest_component": True}, "5-6:0 6-7:2", "kept the largest"),
    ],
)
def test_cases(read, weighed, text, options, expected, note):
    loaded = read(text, weighted=True, **options)
    assert weighed(loaded) == expected
    assert note in " ".join(loaded.notes)
    assert "dropped" not in " ".join(loaded.notes)


def test_a_symmetric_matrix_gives_both_directions_the_full_weight(read, weighed):
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 3\n"
    assert weighed(read(text, weighted=True, directed=True)) == "1>2:3 2>1:3"


def test_summary_and_description(read):
    text = "1 2 0.1\n2 3 0.1\n2 3 0.1\n3 3 7\n"
    loaded = read(text, weighted=True)
    assert loaded.summary() == read(text).summary() | {"repeats_dropped": 0, "total_weight": 0.3}
    assert loaded.describe() == (
        "3 nodes, 2 undirected edges, mean degree 1.33; "
        "weights are used, from 0.1 to 0.2; dropped 1 self-loop"
    )


def on_paper(weights, as_chances=False):
    exact = [Fraction(repr(weight)) for weight in weights]
    return float(1 - math.prod(1 - each for each in exact) if as_chances else sum(exact))


NUMBERS = st.floats(0, 1e300) | st.floats(0, 1) | st.builds(round, st.floats(0, 1e6), st.integers(0, 12))


@pytest.mark.slow
@seeded
@given(st.lists(st.lists(NUMBERS, min_size=1, max_size=4), min_size=1, max_size=3))
def test_sums_are_those_of_exact_fractions(groups):
    starts = np.cumsum([0, *map(len, groups[:-1])])
    assert sums.add(np.concatenate(groups), starts).tolist() == [on_paper(group) for group in groups]


def twin(rows, says, directed, reverse, simple, largest_component, as_chances):
    """The manual's rules, on dictionaries from an edge to its weights. Returns edges and arcs."""

    def grouped(rows):
        groups = {}
        for u, v, weight in rows:
            groups.setdefault((u, v), []).append(weight)
        return {pair: [on_paper(ws, as_chances)] if simple else sorted(ws) for pair, ws in groups.items()}

    links = [(u, v, weight) for u, v, weight in rows if u != v]
    loops = [] if simple else [(u, v, weight) for u, v, weight in rows if u == v]
    listed = grouped(links)
    both_ways = all((v, u) in listed for u, v in listed)
    equal = all(listed.get((v, u)) == weights for (u, v), weights in listed.items())
    if directed is None:
        directed = not equal and (says == "asym" or (says is None and both_ways))
    if directed:
        kept = [(v, u, weight) if reverse else (u, v, weight) for u, v, weight in links]
    else:
        kept = [(min(u, v), max(u, v), weight) for u, v, weight in links if u < v or not equal]
    found = sorted((*pair, weight) for pair, weights in grouped(kept + loops).items() for weight in weights)
    if largest_component:
        parts = {node: {node} for row in rows for node in row[:2]}
        for u, v, _ in links:
            parts |= dict.fromkeys(parts[u] | parts[v], parts[u] | parts[v])
        best = max(parts.values(), key=lambda part: (len(part), -min(part)))
        found = [edge for edge in found if edge[0] in best]
    return ([], found) if directed else (found, [])


def edges_and_arcs(network):
    weights = np.ones(len(network.undirected) + len(network.directed))
    weights = iter((weights if network.weights is None else network.weights).tolist())
    kinds = network.undirected, network.directed
    return tuple([(u, v, next(weights)) for u, v in network.labels[pairs].tolist()] for pairs in kinds)


@st.composite
def rows(draw, weights):
    """Rows of an edge list: as they come, or with a reverse for each, of the same weight or of any."""
    node = st.integers(0, 4)
    listed = draw(st.lists(st.tuples(node, node, weights), min_size=1, max_size=7))
    if back := draw(st.sampled_from([None, "same", "any"])):
        listed += [(v, u, weight if back == "same" else draw(weights)) for u, v, weight in listed]
    return draw(st.permutations(listed))


DIRECTED = st.sampled_from([None, None, True, False])
SAYS = st.sampled_from([None, "sym", "asym"])
OPTIONS = st.fixed_dictionaries(
    {"directed": DIRECTED}
    | dict.fromkeys(["reverse", "simple", "largest_component", "as_chances"], st.booleans())
)


@pytest.mark.slow
@seeded
@given(rows(st.sampled_from([0.0, 0.1, 0.2, 0.3, 1.0]) | st.floats(0, 1)), SAYS, OPTIONS)
def test_the_cleaning_equals_its_twin(read, rows, says, options):
    text = f"% {says}\n" + HEADER + "".join(f"{u} {v} {weight}\n" for u, v, weight in rows)
    assert edges_and_arcs(read(text, weighted=True, **options).network) == twin(rows, says, **options)


def inputs(network):
    """How much each node hears from each other one."""
    edges, arcs = edges_and_arcs(network)
    heard = Counter()
    for u, v, weight in edges + [(v, u, weight) for u, v, weight in edges] + arcs:
        heard[u, v] += weight * (u != v)
    return +heard


@pytest.mark.slow
@seeded
@given(rows(st.integers(1, 3)), rows(st.integers(1, 3)), DIRECTED, st.booleans())
def test_whole_weights_equal_repeated_edges_in_a_mixed_file(read, edges, arcs, directed, reverse):
    weighted = repeated = "*Vertices 5\n"
    for section, listed in {"*Edges\n": edges, "*Arcs\n": arcs}.items():
        weighted += section + "".join(f"{u + 1} {v + 1} {weight}\n" for u, v, weight in listed)
        repeated += section + "".join(f"{u + 1} {v + 1}\n" * weight for u, v, weight in listed)
    options = {"directed": directed, "reverse": reverse}
    expected = inputs(read(repeated, simple=False, **options).network)
    assert inputs(read(weighted, weighted=True, **options).network) == expected
