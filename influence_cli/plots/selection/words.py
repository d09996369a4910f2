"""The axes of words, `design`, `choose` and `direction`. A result has a view for each value that is shown."""

import itertools
from collections.abc import Mapping

from influence_cli.errors import InputError
from influence_cli.plots.selection.view import View
from influence_cli.results.result import Result
from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.queries import engine_of, sweeps_choose, ways_to_choose
from influence_cli.spec.ranges import resolve_words
from influence_cli.spec.settings import DIRECTION, DIRECTIONS


def views_of(result: Result, asked: Mapping[str, str], replicate: int | None) -> list[View]:
    """One view of a result; or, if it has axes of words, one for each of their values that was asked for."""
    engine, sweeps_design = engine_of(result.spec), "design" in result.axes
    held = list(result.axes.get("design", [result.spec.design]))
    wanted = _parse_designs(asked["design"]) if "design" in asked else held
    found = [design for design in wanted if design in held]
    lacks_some = len(found) < len(wanted)
    if lacks_some and (engine.is_random or (sweeps_design and not found)):
        raise InputError(f"--at design={asked['design']}: {result.path} holds only {', '.join(held)}")
    words = {"design": found} if sweeps_design else {}
    ways = _ways_asked_for(result, asked)
    if sweeps_choose(result.spec):
        words["choose"] = ways
    if result.spec.time.carry:
        words[DIRECTION] = _parse_directions(asked.get(DIRECTION, ",".join(DIRECTIONS)))
    views = [
        View(result, asked, replicate, **dict(zip(words, values, strict=True)))
        for values in itertools.product(*words.values())
    ]
    for view in views:
        view.notes_given = views[0].notes_given  # so that the views do not repeat each other's notes
    if lacks_some and engine.designs:
        views[0].note(f"holds only {', '.join(held)}")
    return views


def _ways_asked_for(result: Result, asked: Mapping[str, str]) -> list[str]:
    """The ways to choose seeds that `--at choose=` names, or else all that the result holds."""
    held = ways_to_choose(result.spec)
    if "choose" not in asked or "choose" in result.spec.response.parameter_values():
        return list(held)
    if not engine_of(result.spec).has_nodes:  # its seeds are random, and it can stand beside any others
        return list(held)
    try:
        return list(resolve_words(asked["choose"], held))
    except ValueError:
        raise InputError(
            f"--at choose={asked['choose']}: {result.path} holds only {', '.join(held)}"
        ) from None


def _parse_designs(text: str) -> list[str]:
    designs = [part.strip().upper() for part in text.split(",")]
    for design in designs:
        if design not in DESIGNS:
            raise InputError(f"--at design={design}: choose from {', '.join(DESIGNS)}")
    return list(dict.fromkeys(designs))


def _parse_directions(text: str) -> list[str]:
    try:
        return list(resolve_words(text, DIRECTIONS))
    except ValueError:
        raise InputError(f"--at direction={text}: choose from {', '.join(DIRECTIONS)}") from None
