"""The rule and the mean field's map of a result, built again from its spec, since no result holds them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory.dense import DenseLimit
from influence_cli.engines.theory.dense_cohorts import DenseCohorts
from influence_cli.engines.theory.mean_field import OneVariableField
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.errors import InputError
from influence_cli.model import Experiment, Realization, Rule
from influence_cli.networks.generators.poisson import Poisson
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.selection.input_files import check_unchanged
from influence_cli.plots.selection.view import Place, View
from influence_cli.spec.contacts import has_contacts
from influence_cli.spec.model import spec_at, with_map_theory
from influence_cli.spec.queries import engine_of, scheduled_names, setting_of
from influence_cli.spec.settings import Initial

SHARES = np.linspace(0, 1, 1001)  # at which a curve is evaluated


class EdgeMap(NamedTuple):
    """The mean field of one cell. In the dense limit, g is the mean response f̄."""

    start: Callable[[int], float]  # the first ρ of a run
    g: Callable[[Floats], Floats]  # the next ρ, if every node updates
    alpha: float

    def step(self, rho: Floats) -> Floats:
        """The next ρ, when only the share α of the nodes updates."""
        return self.alpha * self.g(rho) + (1 - self.alpha) * rho


def rule_at(view: View, place: Place) -> Rule:
    """The rule at a place. It needs no network, unless that has keys which say how thresholds are read."""
    check_unchanged(view, "response")
    apart = [name for name, group in view.spec.groups.items() if not group.is_only_observed]
    if apart:
        view.note(
            f"the rule shown is that of [response], which these groups do not follow: {', '.join(apart)}"
        )
    if set(scheduled_names(view.spec)) - {"alpha"}:
        view.note("the rule is shown as it is at t = 0")
    spec = with_map_theory(spec_at(view.spec, view.values_at(place))).model_copy(
        update={"initial": Initial(), "groups": {}, "schedule": None}
    )
    has_table_keys = getattr(spec.network, "within", None) or getattr(spec.network, "sheet", None)
    if has_table_keys and getattr(spec.response, "path", None):
        check_unchanged(view, "network")
    else:
        spec = spec.model_copy(update={"network": Poisson()})
    return Experiment(spec).system({}).rule


def response_curve(view: View, place: Place) -> tuple[Floats, Floats]:
    """Values of φ, and the mean response f̄ at them. They include both sides of each jump."""
    rule = rule_at(view, place)
    breaks = np.clip(rule.piecewise.breaks, 0, 1)
    phi = np.unique(np.concatenate([SHARES, breaks, np.nextafter(breaks, 0)]))
    return phi, rule.dense_map(phi)


def edge_map_at(view: View, place: Place) -> EdgeMap:
    """The mean field at a place. It is an `InputError` if that is no map of ρ alone."""
    path, has_network, values = view.result.path, view.engine.has_network, view.values_at(place)
    for section in ("response", "network"):
        check_unchanged(view, section)
    if setting_of(view.spec).weighted:
        raise InputError(f"{path}: its network has weights, which the mean field cannot use")
    if has_contacts(view.spec.network):
        raise InputError(f"{path}: its network is a list of contacts, which the mean field cannot follow")
    if view.spec.schedule:
        raise InputError(f"{path}: its schedule changes the map from step to step")
    if any(group.choose == "cluster" for group in view.spec.groups.values()):
        raise InputError(f"{path}: one of its groups is a cluster, which the mean field cannot choose")
    spec = with_map_theory(spec_at(view.spec, values))
    if engine_of(spec).designs:
        view.note(f"the {view.engine.title} are no map of ρ, so the curve is that of the mean field")
        spec = spec.model_copy(update={"engine": "mean-field"})
    system = Experiment(spec).system({})
    kind, closer = (OneVariableField, NodeTypeField) if has_network else (DenseLimit, DenseCohorts)
    if system.reads_own_state and closer.takes(system.without_seeds()):
        parts = "group" if len(system.rules) > 1 else "degree"
        raise InputError(f"{path}: its mean field has a share for each {parts}, so it is no map of ρ")
    if has_network and system.ensemble.has_correlations:
        view.note("its mean field follows each type of node; the map drawn leaves out their correlations")
    theory = kind(Realization(system, 0))
    table = theory.map.table

    def g(rho: Floats) -> Floats:
        return np.clip(table(rho)[:, 0], 0, 1)

    return EdgeMap(lambda run: float(theory.start(run)[0]), g, values.get("alpha", view.spec.alpha))
