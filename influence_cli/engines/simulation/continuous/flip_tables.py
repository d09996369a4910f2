"""Choose the fastest way of `flips.py` that suits a rule and a network, and make its tables."""

from dataclasses import replace

import numpy as np

from influence_cli.engines.simulation.continuous.flips import (
    HALF_RANGE,
    READERS_AT_ONCE,
    AllInputs,
    EqualInputs,
    Flips,
    KeptCounts,
    OneInput,
    WeightedInputs,
)
from influence_cli.engines.simulation.neighbours import Edges, WeightedEdges
from influence_cli.engines.simulation.reference.fastest_rates import fastest_rates
from influence_cli.engines.simulation.wiring import (
    Wiring,
    fixed_rules,
    padded_to_multiple,
    wire,
    wire_in_order,
)
from influence_cli.errors import InputError
from influence_cli.model import Realization, Rule
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.sampling import Aliases
from influence_cli.numerics.streams import cutoff


def prepare_flips(realization: Realization) -> tuple[Flips, Floats]:
    """The way for this rule and network, and the rate at which each position must be visited."""
    system = realization.system
    if system.rule.keeps_traits:
        return _all_inputs(realization)
    if not system.ensemble.weighting:
        return _by_counts(realization)
    if system.rule.is_linear:
        try:
            return _one_weighted_input(realization)
        except InputError:  # the formula leaves its range at j = 0 or j = k, which a run may never meet
            pass
    return _all_inputs(realization)


def _all_inputs(realization: Realization) -> tuple[AllInputs, Floats]:
    wiring, rules = realization.of_network(wire), realization.derived(fixed_rules)
    visit_rates = fastest_rates(realization)
    return AllInputs(wiring.edges, wiring.audience, rules, visit_rates, np.zeros(1, bool)), visit_rates


def _by_counts(realization: Realization) -> tuple[OneInput | KeptCounts, Floats]:
    """Without weights, a table has the rate at every j. It also shows whether that is linear."""
    wiring, rule = realization.of_network(wire), realization.system.rule
    table = rule.scores(wiring.degrees)
    degrees, row_of = table.degrees, np.searchsorted(table.degrees, wiring.inputs)
    by_state = table.values.reshape(-1, (degrees + 1).sum())
    rates = np.abs(np.column_stack([by_state[0], 1 - by_state[-1]]))  # a row for each k and j
    visit_rates = _visit_rates(rule, degrees, table.fastest()[degrees])
    chances = _flip_chances(rates, np.repeat(visit_rates, degrees + 1))

    none_active = table.offsets[0, degrees]
    ends = np.column_stack([none_active, none_active + degrees]).ravel()  # j = 0 and k, for each k
    lines = [np.interp(np.arange(len(chances)), ends, by_j[ends]) for by_j in chances.T]
    if np.allclose(chances.T, lines, rtol=1e-12, atol=1e-14):
        sources = wiring.edges.sources
        inputs = EqualInputs(np.append(sources, sources.dtype.type(0)))  # with a spare edge
        return _one_input(wiring, inputs, chances[ends].reshape(-1, 4)[row_of]), visit_rates[row_of]
    places = np.pad(2 * none_active[row_of], (0, READERS_AT_ONCE))  # with the spare positions of `_readers`
    places = places.astype(_index_type(chances.size))
    return KeptCounts(places, realization.of_network(_readers), cutoff(chances.ravel())), visit_rates[row_of]


def _one_weighted_input(realization: Realization) -> tuple[OneInput, Floats]:
    wiring, rule = realization.of_network(wire), realization.system.rule
    k = wiring.inputs
    rates = np.column_stack([np.abs(own - rule.chance_on(own, j, k)) for j in (0, k) for own in (0, 1)])
    visit_rates = _visit_rates(rule, k, rates.max(axis=1))
    inputs = realization.of_network(_weighted_inputs)
    return _one_input(wiring, inputs, _flip_chances(rates, visit_rates)), visit_rates


def _visit_rates(rule: Rule, k: Array, fastest: Floats) -> Floats:
    """How often to visit the nodes of each k, if these are their greatest rates."""
    if not rule.has_rates:
        return np.ones(len(k))
    if len(np.unique(fastest[k > 0])) <= 1:  # isolated nodes alone are not worth an uneven choice
        return np.full(len(k), fastest.max())
    return fastest


def _flip_chances(rates: Floats, visit_rates: Floats) -> Floats:
    """The chance that a visit flips a node. Each row of `rates` has its own rate of visits."""
    bounds = visit_rates[:, None]
    return np.asarray(np.divide(rates, bounds, out=np.zeros_like(rates), where=bounds > 0))


def _one_input(wiring: Wiring, inputs: EqualInputs | WeightedInputs, chances: Floats) -> OneInput:
    """A node without inputs still reads an edge, so `inputs` must end with a spare one."""
    starts = wiring.edges.starts
    rows = np.column_stack([starts[:-1], np.diff(starts), cutoff(chances)])
    return OneInput(rows.astype(_index_type(starts[-1])), inputs)


def _weighted_inputs(realization: Realization) -> WeightedInputs:
    edges = realization.of_network(wire).edges
    assert isinstance(edges, WeightedEdges)
    aliases = Aliases.of(edges.carried.coarse + edges.carried.fine, edges.starts)
    position = np.promote_types(np.min_scalar_type(len(edges.inputs)), np.uint16)
    fields = [("keep", np.uint32), ("source", position), ("alias", position)]
    with_spare = np.zeros(len(edges.sources) + 1, np.dtype(fields, align=True))
    records = with_spare[:-1]
    # The greatest `keep` falls just short of 1. An edge that has it is its own alias, so that does no harm.
    records["keep"] = np.minimum(aliases.keep * HALF_RANGE, HALF_RANGE - 1)
    records["source"], records["alias"] = edges.sources, edges.sources[aliases.other]
    return WeightedInputs(with_spare)


def _index_type(count: int) -> np.dtype[np.generic]:
    """An unsigned type of at least 32 bits, which can count this far."""
    return np.promote_types(np.min_scalar_type(count), np.uint32)


def _readers(realization: Realization) -> Edges:
    """For each position, those that read it. Spare positions beyond the last pad each list."""
    network = realization.network
    backwards = replace(network, directed=network.directed[:, ::-1])
    exact = wire_in_order(backwards, realization.of_network(wire).order)
    return padded_to_multiple(exact, READERS_AT_ONCE)[0]
