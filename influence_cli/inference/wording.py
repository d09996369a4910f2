"""What a fit says in words about its estimates, and about data that its rule cannot explain."""

from collections.abc import Iterator

import numpy as np

from influence_cli.inference.data.observations import OFF, ON
from influence_cli.inference.estimation.estimates import Estimate, Estimates
from influence_cli.inference.study import Study
from influence_cli.inference.unknowns import NO_OFFSET
from influence_cli.networks.labels import some
from influence_cli.numerics.arrays import Floats
from influence_cli.text.decoding import quote

NO_PROOF = (
    "a good fit does not prove influence: neighbours may act alike because they are alike, or because the "
    "same events reach them all. Controls test only a part of that"
)


def about_estimates(study: Study, estimates: Estimates) -> Iterator[str]:
    """Every reason not to take an estimate at its face."""
    unknowns, counts = study.hypothesis.unknowns, study.counts
    if not estimates.has_converged:
        yield (
            "the search did not converge, so better estimates may exist and the intervals may be wrong. "
            "Start it from other values, or free fewer numbers"
        )
    if not counts.flips.any():
        yield "no node changes its state in the data"
    elif (counts.situations.own == ON).any() and not counts.flips[counts.situations.own == ON].any():
        yield "no node ever turns off in the data. If none can, set response.permanent = true"
    if not unknowns.size:
        yield "no number is free, so this is the likelihood of the rule as given; name some in fit.free"
    for name, found in estimates.parameters.items():
        yield from _about_parameter(name, found, study)
    yield from _about_offsets(study, estimates)


def _about_parameter(name: str, found: Estimate, study: Study) -> Iterator[str]:
    number = study.hypothesis.unknowns.numbers[name]
    low, high = found.low.value, found.high.value
    if not found.is_determined:
        yield (
            f"the data do not determine {name}: {_values(low, high)} fits about as well as the estimate. It "
            "may have no effect on what was observed, or other free numbers may make up for it; if so, free "
            "fewer"
        )
    elif low is None or high is None:
        yield f"the data do not determine {name} on one side: its interval holds {_values(low, high)}"
    elif number.is_threshold:
        yield f"{name} is a threshold, so the likelihood changes in steps, and it has no standard error"
    elif found.is_error_from_interval:
        yield f"the likelihood is far from normal in {name}, so its error is taken from its interval"

    if found.value in (number.low, number.high):
        yield f"{name} lies on a bound of its range, {found.value:g}, so it has no standard error"
    elif found.is_on_bound and found.is_determined:
        yield (
            f"{name} lies on a bound, so it has no standard error: beyond {found.value:.6g} the rule would "
            "not be valid, as when a chance leaves [0, 1] for some j and k. If a formula is meant to stop "
            "there, use min or max in it"
        )


def _values(low: float | None, high: float | None) -> str:
    if low is None:
        return "any value" if high is None else f"any value up to {high:.4g}"
    return f"any value from {low:.4g} up" if high is None else f"any value from {low:.4g} to {high:.4g}"


def _about_offsets(study: Study, estimates: Estimates) -> Iterator[str]:
    unknowns, counts = study.hypothesis.unknowns, study.counts
    references: dict[str, list[str]] = {}
    for parameter, index, reference, places in unknowns.offsets:
        control = unknowns.controls[index]
        references.setdefault(parameter, []).append(f"{control.name} is {control.values[reference]}")
        has_offset = places != NO_OFFSET
        is_idle = has_offset & (
            np.bincount(counts.situations.controls[index], counts.flips, len(places)) == 0
        )
        is_flat = has_offset & estimates.is_flat[places] & ~is_idle
        for chosen, reason in (
            (is_idle, "no node changed its state there"),
            (is_flat, "other values fit as well, as when one control follows from another"),
        ):
            if chosen.any():
                values = some([control.values[i] for i in np.flatnonzero(chosen)])
                which = f"{parameter} for {control.name} {values}"
                yield f"the data do not determine the offsets of {which}: {reason}"
    for parameter, places_of_reference in references.items():
        yield (
            f"the estimate of {parameter} is its value where {' and '.join(places_of_reference)}, which is "
            "the most typical case; elsewhere the offsets are added to it"
        )


def impossible(study: Study, x: Floats) -> str:
    """The error for data that cannot happen under the rule, with a node and a step that show it."""
    observations, unknowns, rule = study.observations, study.hypothesis.unknowns, study.system.rule
    spell, clock = study.first_impossible(x), observations.clock
    run, is_off = observations.runs[spell.run], spell.own[0] == OFF
    begin, end = clock.show(spell.begin[0]), clock.show(spell.begin[0] + spell.length[0])

    who = f"node {quote(str(observations.labels[spell.node[0]]))}" + (
        f" of run {run.name}" if run.name else ""
    )
    if spell.flipped[0]:
        what = "turns on" if is_off else "turns off"
    else:
        what = "stays off" if is_off else "stays on"
    when = f"at time {end}" if clock.continuous else f"in the step from time {begin} to {end}"
    why = "no thresholds or level that it could keep explain that and its earlier steps"
    if not rule.keeps_traits:
        why = "the rule gives that no chance"
    lines = [
        f"the data are impossible under this rule: {who} {what} {when}, with j = {spell.j[0]:g} of its "
        f"k = {spell.k[0]:g} inputs active, and {why}."
    ]
    if unknowns.free:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in zip(unknowns.free, x, strict=False))
        lines.append(f"The search found no values under which all is possible; it came nearest at {values}.")
    is_certain_to_update = "alpha" not in unknowns.free and not clock.continuous and study.spec.alpha == 1
    if is_certain_to_update and (rule.keeps_traits or not spell.flipped[0]):
        lines.append(
            'At alpha = 1 every node must follow its rule at once. To let it wait, add "alpha" to fit.free.'
        )
    else:
        lines.append(
            "Try a rule that leaves room for it, such as one in which nodes can also change by themselves."
        )
    return "\n".join(lines)
