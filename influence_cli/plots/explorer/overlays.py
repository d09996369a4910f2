"""Which result the explorer explores, which theories it draws over that, and how those differ from it."""

from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.plots.densities.outlines import THEORY_COLOURS
from influence_cli.plots.explorer.settings import as_text
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View
from influence_cli.results import pairing
from influence_cli.results.result import Result
from influence_cli.spec.queries import engine_of


def bases_and_theories(request: FigureRequest) -> tuple[list[View], list[View]]:
    """The views of the explored result, and those of the theories, cut down to what the page needs."""
    explored = _explored_result(request.results)
    for view in request.views:
        for name, picks in view.picks.items():
            view.shown[name] = view.shown[name][np.isin(view.shown[name], picks)]
    bases = [view for view in request.views if view.result is explored]
    others = [view for view in request.views if view.result is not explored]
    theories = [view for view in others if any(map(view.fits_over, bases))]
    for view in others:
        if not any(theory.result is view.result for theory in theories):
            view.note(f"is left out, since its design or its seeds are not those of {explored.path.name}")
    for theory in theories:
        # The reader can move only along the axes of the bases, so on any other axis one value is enough.
        for name, index in theory.matching_place(bases[0], {}, list(bases[0].shown)).items():
            theory.shown[name] = np.array([index])
    return bases, theories


def _explored_result(results: list[Result]) -> Result:
    """The simulation among the results, or else the first of them."""
    simulations = [result for result in results if engine_of(result.spec).is_random]
    if len(simulations) > 1 or len(results) > 1 + len(THEORY_COLOURS):
        raise InputError(
            "the explorer shows one result, with up to three theories over it; write a page for each "
            "simulation, or sweep design to have the designs in one result"
        )
    return simulations[0] if simulations else results[0]


def differences(theory: Result, explored: Result) -> list[str]:
    """What a theory has set otherwise than the explored result, such as "network.kind = regular".

    A number that both have is left to the script, since it may differ in some cells only.
    """
    in_both = _parameter_names(theory) & _parameter_names(explored)
    left_to_script = {pairing.key_of(theory.spec, name) for name in in_both}
    keys = pairing.differing_keys(theory, explored)
    own_values = {key: own for key, (own, _) in keys.items() if key not in left_to_script}

    given = {key: value for key, value in own_values.items() if value != pairing.NOT_SET}
    found = [f"{key} = {as_text(key, value)}" for key, value in given.items()]
    # Another kind of network has other keys, so a missing key is news only if its section is otherwise alike.
    sections = {key.partition(".")[0] for key in given}
    found += [f"no {key}" for key in own_values if key.partition(".")[0] not in sections]
    return found + [
        f"other contents of {Path(path).name}" for path in pairing.differing_inputs(theory, explored)
    ]


def _parameter_names(result: Result) -> set[str]:
    """The parameters that have a number in each cell of a result."""
    swept = [name for name, values in result.axes.items() if values.dtype != object]
    return {*swept, *pairing.used_values(result)}
