"""`influence analyze`."""

import logging
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from influence_cli.cli import options, terminal
from influence_cli.errors import InputError

log = logging.getLogger(__name__)

_CURVE_ROWS = 12
_NAMES = {"doubling": "doubling", "fold": "fold", "branch": "branch point", "hopf": "Hopf point"}


def analyze(
    spec: options.OptionalSpecFile = None,
    kavg: options.Kavg = None,
    alpha: options.Alpha = None,
    engine: options.Engine = None,
    network: options.NetworkPath = None,
    settings: options.Settings = None,
    doublings: Annotated[
        int | None,
        Option(
            min=1,
            max=10,
            metavar="N",
            help="How many period doublings to seek. The default is 6 along one range, and 3 over two.",
        ),
    ] = None,
    as_json: options.AsJson = False,
    design: options.Design = None,
    outputs: Annotated[
        list[Path] | None, options.output_file("Draw the branches: .png, .pdf or .svg. You can repeat it.")
    ] = None,
) -> None:
    """Solve a theory for its fixed points and bifurcations.

    At one point, it gives the fixed points and their stability. Along one range, it gives the period
    doublings, folds, branch points and Hopf points, and over two ranges their curves. For a range of another
    parameter, use --set sweep.NAME=R.

    R is a number, a list with commas, or a range START:STOP or START:STOP:STEP.

    \b
    Example:
      influence analyze --kavg 10 --alpha 0.8
      influence analyze --kavg 1:30 --alpha 1 -o branches.png
    """
    resolved = options.make_spec(
        spec, settings, network, engine=engine, design=design, kavg=kavg, alpha=alpha
    )
    from influence_cli.analysis.findings import Analysis

    analysis = Analysis(resolved)
    outputs = outputs or []
    if outputs:
        from influence_cli.plots import saving
        from influence_cli.plots.findings import branches
        from influence_cli.results.outputs import check_output

        for output in outputs:
            check_output(output, saving.STILL, ())
        if not analysis.subject.ranges:
            raise InputError("-o: a single point has no branches to draw; give a range, such as --kavg 1:30")
    for note in analysis.subject.experiment.notes_citing([spec] if spec else []):
        log.warning(note)
    found = analysis.findings(doublings)
    for note in found["notes"]:
        log.warning(note)
    for output in outputs:
        if analysis.diagram:
            figure = branches.draw_branches(analysis.diagram, found, analysis.title, resolved)
        else:
            spans = {name: analysis.subject.span(name) for name in analysis.subject.ranges}
            figure = branches.draw_curves(analysis.lines, spans, analysis.title, resolved)
        saving.save(figure, output)
    if as_json:
        terminal.print_json(found)
        return
    if "fixed_points" in found:
        _print_point(found)
    elif found.get("doublings"):
        _print_doublings(found)
    if others := [each for each in found.get("bifurcations", ()) if not _is_among_doublings(each)]:
        _print_others(found["parameter"], others)
    if ends := found.get("end_states"):
        rows = [
            (end["value"], end["rho"], end["phi"], "" if end["settled"] else "still moving") for end in ends
        ]
        terminal.print_table("End states from the start", (found["parameter"], "ρ", "φ", ""), rows)
    for level, curve in enumerate(found.get("curves", ())):
        _print_curve(f"Doubling to period {2 ** (level + 1)}", found["parameters"], curve)
    for curve in found.get("other_curves", ()):
        _print_curve(
            f"A {_NAMES[curve['kind']]} of period {curve['period']}", found["parameters"], curve["points"]
        )
    if found["takeoff"]:
        _print_takeoff(found["takeoff"])
    for output in outputs:
        print(output)


def _is_among_doublings(found: dict[str, Any]) -> bool:
    return bool(found["kind"] == "doubling" and found["stable_on_one_side"])


def _print_others(parameter: str, found: list[dict[str, Any]]) -> None:
    sides = {True: "stable on one side", False: "unstable on both sides"}
    rows = [
        (
            _NAMES[each["kind"]],
            each["value"],
            round(each["rho"], 6),
            each["period"],
            sides[each["stable_on_one_side"]],
        )
        for each in found
    ]
    terminal.print_table("Other bifurcations", ("", parameter, "ρ", "period", "the orbit is"), rows)


def _print_curve(title: str, names: list[str], points: list[list[float]]) -> None:
    if points:
        rows = [*points[: -1 : len(points) // _CURVE_ROWS + 1], points[-1]]
        terminal.print_table(f"{title}: {len(rows)} of {len(points)} points (--json has all)", names, rows)


def _print_takeoff(takeoff: dict[str, Any]) -> None:
    values = ", ".join(f"{value:.10g}" for value in takeoff["values"])
    low, high = takeoff["searched"]
    print(
        f"Take-off threshold in {takeoff['parameter']}: {values or 'none'} (sought from {low:g} to {high:g})"
    )


def _print_point(found: dict[str, Any]) -> None:
    rows = []
    for each in found["fixed_points"]:
        slope = "none" if each["slope"] is None else each["slope"]
        rows.append((each["rho"], each["phi"], slope, each["stability"] or "not known"))
    terminal.print_table("Fixed points", ("ρ", "φ", "slope", ""), rows)
    by_group = [
        (each["rho"], name, "empty" if share is None else share)
        for each in found["fixed_points"]
        for name, share in each.get("groups", {}).items()
    ]
    if by_group:
        terminal.print_table("The groups at each fixed point", ("ρ", "group", "active share"), by_group)
    lyapunov = "−∞" if found["lyapunov"] is None else f"{found['lyapunov']:.4f}"
    period = f"period {found['period']}" if found["period"] else "no period up to 128 in the spec's steps"
    print(f"The orbit from the start: {period}, Lyapunov exponent {lyapunov}")
    if end := found.get("end_state"):
        fate = "ends" if end["settled"] else "is still moving"
        print(f"It {fate} at ρ = {end['rho']:.10g}, φ = {end['phi']:.10g}")


def _print_doublings(found: dict[str, Any]) -> None:
    rows = list(zip(found["periods"], found["doublings"], strict=True))
    terminal.print_table("Period doublings", ("to period", found["parameter"]), rows)
    if ratios := found["feigenbaum_ratios"]:
        print(f"Feigenbaum ratios (the limit is 4.669): {', '.join(f'{ratio:.4f}' for ratio in ratios)}")
