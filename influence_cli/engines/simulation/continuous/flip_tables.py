"""Choose the fastest way of `flips.py` that suits the rules and a network, and make its tables."""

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
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.sampling import Aliases
from influence_cli.numerics.streams import cutoff


def prepare_flips(realization: Realization) -> tuple[Flips, Floats]:
    """The way for these rules and network, and the rate at which each position must be visited."""
    system = realization.system
    if system.rule.keeps_traits:
        return _all_inputs(realization)
    if not system.ensemble.weighting:
        return _by_counts(realization)
    if all(rule.is_linear for rule in system.free_rules):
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
    wiring, system = realization.of_network(wire), realization.system
    degrees, row_of = wiring.degrees, np.searchsorted(wiring.degrees, wiring.inputs)
    none_active = np.cumsum(degrees + 1) - (degrees + 1)
    rates = np.empty((len(system.rules), (degrees + 1).sum(), 2))  # (rule, k and j, own state)
    for index, rule in enumerate(system.rules):
        by_state = rule.scores(degrees).values.reshape(-1, rates.shape[1])
        rates[index] = np.abs(np.column_stack([by_state[0], 1 - by_state[-1]]))
    visit_rates = _visit_rates(system, degrees, np.maximum.reduceat(rates.max(axis=2), none_active, axis=1))
    chances = _flip_chances(rates, np.repeat(visit_rates, degrees + 1))

    ends = np.column_stack([none_active, none_active + degrees]).ravel()  # j = 0 and k, for each k
    curves = np.concatenate(chances.transpose(0, 2, 1))
    lines = [np.interp(np.arange(len(by_j)), ends, by_j[ends]) for by_j in curves]
    if np.allclose(curves, lines, rtol=1e-12, atol=1e-14):
        at_ends = chances[:, ends].reshape(len(chances), -1, 4)
        return _one_input(wiring, realization.of_network(_equal_inputs), at_ends, row_of), visit_rates[row_of]
    places = np.pad(2 * none_active[row_of], (0, READERS_AT_ONCE))  # with the spare positions of `_readers`
    places = places.astype(_index_type(chances.size))
    readers = realization.of_network(_readers)
    return KeptCounts(places, chances[0].size, readers, cutoff(chances.ravel())), visit_rates[row_of]


def _one_weighted_input(realization: Realization) -> tuple[OneInput, Floats]:
    wiring, system = realization.of_network(wire), realization.system
    k = wiring.inputs
    rates = np.empty((len(system.rules), len(k), 4))
    for index, rule in enumerate(system.rules):
        at_ends = [np.abs(own - rule.chance_on(own, j, k)) for j in (np.zeros_like(k), k) for own in (0, 1)]
        rates[index] = np.column_stack(at_ends)
    visit_rates = _visit_rates(system, k, rates.max(axis=2))
    inputs = realization.of_network(_weighted_inputs)
    return _one_input(wiring, inputs, _flip_chances(rates, visit_rates), slice(None)), visit_rates


def _visit_rates(system: System, k: Array, by_rule: Floats) -> Floats:
    """How often to visit the nodes of each k, if these are their greatest rates under each rule.

    It does not depend on the members of the groups, so runs can share it. A node in a fixed state needs no
    visits.
    """
    if not system.has_rates:
        return np.ones(len(k))
    needs_visits = [rule in system.free_rules for rule in system.rules]
    fastest: Floats = by_rule[needs_visits].max(axis=0)
    if len(np.unique(fastest[k > 0])) <= 1:  # isolated nodes alone are not worth an uneven choice
        return np.full(len(k), fastest.max())
    return fastest


def _flip_chances(rates: Floats, visit_rates: Floats) -> Floats:
    """The chance that a visit flips a node. Row i of each rule's `rates` has visit_rates[i]."""
    bounds = visit_rates[:, None]
    return np.asarray(np.divide(rates, bounds, out=np.zeros_like(rates), where=bounds > 0).clip(max=1))


def _one_input(
    wiring: Wiring, inputs: EqualInputs | WeightedInputs, chances: Floats, row_of: Ints | slice
) -> OneInput:
    """chances[rule, row_of[position]] are a position's four chances."""
    starts = wiring.edges.starts
    rows = np.empty((len(chances), len(starts) - 1, 6), _index_type(starts[-1]))
    rows[..., 0], rows[..., 1], rows[..., 2:] = starts[:-1], np.diff(starts), cutoff(chances)[:, row_of]
    return OneInput(rows, inputs)


def _equal_inputs(realization: Realization) -> EqualInputs:
    """A node without inputs still reads an edge, so these inputs and the weighted ones end with a spare."""
    sources = realization.of_network(wire).edges.sources
    return EqualInputs(np.append(sources, sources.dtype.type(0)))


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
