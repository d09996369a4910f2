"""What was found, as the plain data that `analyze --json` prints."""

import math
from collections import Counter
from typing import Any

from influence_cli.analysis.at_point import FixedPoint, Portrait
from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.curves import Curves
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.end_states import EndState
from influence_cli.analysis.family import Family
from influence_cli.analysis.stability import Stability
from influence_cli.analysis.subject import Subject
from influence_cli.analysis.takeoff import Takeoff

Report = dict[str, Any]


def of_portrait(portrait: Portrait) -> Report:
    """The keys of the report where no parameter has a range."""
    report = {
        "fixed_points": [_of_fixed_point(each) for each in portrait.fixed_points],
        "period": portrait.orbit.period,
        "lyapunov": _if_finite(portrait.orbit.lyapunov),
    }
    if portrait.end_state:
        return report | {"end_state": _of_end_state(portrait.end_state)}
    return report


def of_diagram(diagram: Diagram, end_states: dict[float, EndState]) -> Report:
    """The keys for one range. `end_states` is by the value of the parameter, and may be empty."""
    family = diagram.family
    bifurcations = _reportable(family, diagram.bifurcations)
    doublings = _doublings_in_turn(family, [each for each in bifurcations if diagram.has_stable_side(each)])
    report: Report = {
        "parameter": family.name,
        "doublings": [value for value, _ in doublings],
        "periods": [period for _, period in doublings],
        "feigenbaum_ratios": [] if family.stride else _feigenbaum_ratios(doublings),
        "bifurcations": [_of_bifurcation(diagram, each) for each in bifurcations],
    }
    if end_states:
        report["end_states"] = [{"value": value} | _of_end_state(end) for value, end in end_states.items()]
    return report


def of_curves(subject: Subject, curves: Curves, depth: int) -> Report:
    """The keys for two ranges."""
    names = list(subject.ranges)
    sorted_by = names.index(min(names, key=lambda name: (name == "alpha", not subject.stride(name))))
    doublings = []
    for level in range(depth):
        pairs = [pair for line in curves.lines.get(("doubling", 2**level), []) for pair in line]
        doublings.append(sorted(pairs, key=lambda pair: (pair[sorted_by], pair)))
    others = [
        {"kind": kind, "period": period, "points": line}
        for (kind, period), lines in curves.lines.items()
        for line in lines
        if kind != "doubling"
    ]
    return {"parameters": names, "curves": doublings, "other_curves": others}


def of_takeoff(takeoff: Takeoff | None) -> Report | None:
    """The value of the key `takeoff`."""
    if not takeoff or not takeoff.is_needed:
        return None
    return {"parameter": takeoff.parameter, "values": takeoff.values, "searched": list(takeoff.searched)}


def _if_finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _of_fixed_point(found: FixedPoint) -> Report:
    stability = found.verdict.stability if found.verdict else None
    report: Report = {
        "rho": found.rho,
        "phi": found.phi,
        "slope": _if_finite(found.slope),
        "stable": stability is Stability.STABLE,
        "stability": stability.value if stability else None,
    }
    if found.by_type is not None:
        report["types"] = found.by_type.tolist()
    if found.by_group:
        report["groups"] = {name: _if_finite(share) for name, share in found.by_group.items()}
    return report


def _of_end_state(end: EndState) -> Report:
    return {"rho": end.rho, "phi": end.phi, "settled": end.has_settled}


def _of_bifurcation(diagram: Diagram, found: Bifurcation) -> Report:
    return {
        "kind": found.kind,
        "value": found.value_in(diagram.family),
        "rho": found.rho,
        "period": found.period,
        "stable_on_one_side": diagram.has_stable_side(found),
    }


def _reportable(family: Family, bifurcations: list[Bifurcation]) -> list[Bifurcation]:
    """The true bifurcations, by rising value. One that is undone between two whole values is left out."""
    kept = [each for each in bifurcations if each.kind != "jump"]
    if family.stride:
        keys = [(each.kind, each.period, family.value(each.place) // family.stride) for each in kept]
        net_side: Counter[tuple[str, int, float]] = Counter()
        for key, each in zip(keys, kept, strict=True):
            net_side[key] += each.side
        kept = [each for key, each in zip(keys, kept, strict=True) if net_side[key] * each.side > 0]
    return sorted(kept, key=lambda each: (each.value_in(family), each.place))


def _doublings_in_turn(family: Family, bifurcations: list[Bifurcation]) -> list[tuple[float, int]]:
    """The value and the new period of each doubling. Mirror images of an orbit count once."""
    doublings = [each for each in bifurcations if each.kind == "doubling"]
    distinct: list[tuple[float, int]] = []
    for value, period in sorted((each.value_in(family), 2 * each.period) for each in doublings):
        if not (
            distinct and distinct[-1][1] == period and math.isclose(distinct[-1][0], value, rel_tol=1e-10)
        ):
            distinct.append((value, period))
    return distinct


def _feigenbaum_ratios(doublings: list[tuple[float, int]]) -> list[float]:
    """The ratios of successive gaps between doublings, which may run towards lower or higher values."""
    ratios = []
    for triple in zip(doublings, doublings[1:], doublings[2:], strict=False):
        by_period = triple if triple[0][1] < triple[2][1] else triple[::-1]
        (first, shortest), (second, middle), (third, longest) = by_period
        if (middle, longest) == (2 * shortest, 4 * shortest) and second != third:
            ratios.append((second - first) / (third - second))
    return ratios
