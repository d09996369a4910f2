"""A known network in many layouts gives that network, a doubt or a refusal, and never another in silence.

To see how often each outcome occurs, run this file with `pytest -s -m ""`.
"""

import random
from collections import Counter

import pytest

from influence_cli.errors import InputError
from tests.readers.layouts import write_some_table


def edges_of(loaded):
    network = loaded.network
    pairs = [*network.labels[network.undirected].tolist(), *network.labels[network.directed].tolist()]
    return {frozenset(map(str, pair)) for pair in pairs}


def outcome(read, offers, text, edges):
    try:
        loaded = read(text)
    except InputError as error:
        kind, message = "a refusal", str(error)
    else:
        if not loaded.doubts:
            is_right = edges_of(loaded) == edges and not len(loaded.network.directed)
            return "the network" if is_right else "ANOTHER NETWORK"
        if edges_of(loaded) == edges and not len(loaded.network.directed):
            return "the network, with a doubt"
        kind, message = "a doubt", "\n".join(loaded.doubts)
    # An offer that did not work would raise here.
    if any([edges_of(read(text, **keys)) == edges for keys in offers(message)]):  # noqa: C419
        return f"{kind} whose flags give the network"
    return f"{kind} without such flags"


@pytest.mark.slow
@pytest.mark.parametrize("tables", [60, pytest.param(1000, marks=pytest.mark.slow)])
def test_no_table_is_misread_in_silence(read, offers, tables):
    outcomes = Counter()
    for seed in range(tables):
        _, text, edges = write_some_table(random.Random(seed))
        found = outcome(read, offers, text, edges)
        assert found != "ANOTHER NETWORK", text
        outcomes[found] += 1
    print(*(f"{count / tables:6.1%} {found}" for found, count in outcomes.most_common()), sep="\n")
    assert outcomes["the network"] > 0.6 * tables  # doubting everything would be no help
    assert outcomes["the network, with a doubt"] < 0.03 * tables
