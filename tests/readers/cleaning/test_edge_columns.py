"""The cleaning carries along a column of the edges that it has never heard of."""

from itertools import product

import numpy as np
import pytest

from influence_cli.readers.cleaning.clean import clean
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.draft import Draft
from influence_cli.readers.weights.weighing import Weighing


def cleaned_rows(draft, options):
    """The edges and the arcs of the cleaned network, as rows of two labels, a colour and any weight."""
    loaded = clean(draft, "the draft", options)
    network = loaded.network
    ends = network.labels[np.concatenate([network.undirected, network.directed])]
    columns = [*ends.T, loaded.edge_columns["colour"]]
    if network.weights is not None:
        columns.append(network.weights)
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    return rows[: len(network.undirected)], rows[len(network.undirected) :]


def coloured(edges=(), arcs=(), weights=None):
    """A draft of the nodes 0, 1 and 2, from rows of two nodes and a colour."""
    pairs = [np.array([row[:2] for row in rows], np.int32).reshape(-1, 2) for rows in (edges, arcs)]
    colours = np.array([row[2] for row in (*edges, *arcs)])
    return Draft(np.arange(3), *pairs, weights=weights, edge_columns={"colour": colours})


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("directed", [None, False, True])
def test_each_value_stays_with_its_edge(directed, weighted):
    rng = np.random.default_rng(1)
    labels = rng.permutation(12)
    pairs = rng.integers(0, 8, (60, 2), np.int32)
    pairs[::20] = [[9, 10], [10, 11], [11, 11]]  # a small component
    colours = rng.permutation(60)  # all differ, so that no edge repeats another
    weights = rng.random(60) if weighted else None
    draft = Draft(labels, pairs[:30], pairs[30:], weights=weights, edge_columns={"colour": colours})

    for reverse, simple, largest in product([False, True], repeat=3):
        edges, arcs = [], []
        for row, (u, v) in enumerate(labels[pairs].tolist()):
            if (simple and u == v) or (largest and row % 20 == 0):
                continue
            values = (colours[row], weights[row]) if weighted else (colours[row],)
            is_arc = row >= 30 if directed is None else directed
            if not is_arc:
                edges.append((min(u, v), max(u, v), *values))
                continue
            arcs.append((v, u, *values) if reverse else (u, v, *values))
            if row < 30 and u != v:  # an undirected edge beside arcs runs both ways
                arcs.append((u, v, *values) if reverse else (v, u, *values))
        options = CleaningOptions(directed, reverse, simple, largest, Weighing() if weighted else None)
        assert cleaned_rows(draft, options) == (sorted(edges), sorted(arcs))


def test_only_edges_of_one_colour_repeat_each_other():
    rows = [(0, 1, "red"), (0, 1, "blue"), (1, 0, "red"), (1, 2, "red")]
    edges, _ = cleaned_rows(coloured(rows), CleaningOptions())
    assert edges == [(0, 1, "blue"), (0, 1, "red"), (1, 2, "red")]
    weighted = coloured(rows, weights=np.array([1.0, 2.0, 4.0, 8.0]))
    edges, _ = cleaned_rows(weighted, CleaningOptions(weighing=Weighing()))
    assert edges == [(0, 1, "blue", 2), (0, 1, "red", 5), (1, 2, "red", 8)]


def test_opposite_arcs_make_one_edge_only_if_their_colours_agree():
    alike = [(0, 1, "red"), (1, 0, "red")]
    assert cleaned_rows(coloured(arcs=alike), CleaningOptions()) == ([(0, 1, "red")], [])
    unlike = [(0, 1, "red"), (1, 0, "blue")]
    assert cleaned_rows(coloured(arcs=unlike), CleaningOptions()) == ([], unlike)


def test_an_arc_repeats_only_an_edge_of_its_colour():
    draft = coloured([(0, 1, "red")], [(1, 0, "red"), (1, 0, "blue")])
    assert cleaned_rows(draft, CleaningOptions()) == ([(0, 1, "red")], [(1, 0, "blue")])
