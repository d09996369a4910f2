"""`influence analyze`."""

import logging
from typing import Annotated, Any

from typer import Option

from influence_cli.cli import options, terminal

log = logging.getLogger(__name__)

_CURVE_ROWS = 12


def analyze(
    spec: options.OptionalSpecFile = None,
    kavg: options.Kavg = None,
    alpha: options.Alpha = None,
    engine: options.Engine = None,
    network: options.NetworkPath = None,
    settings: options.Settings = None,
    doublings: Annotated[
        int | None, Option(min=1, max=10, metavar="N", help="How many to seek: 6 along a range, 3 over two.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve for fixed points, the take-off threshold and period doublings.

    At a point: every fixed point and its stability. Along one range: the doublings and their Feigenbaum
    ratios. Over two: the doubling curves. Range over another parameter with --set sweep.NAME=R.
    """
    resolved = options.make_spec(spec, settings, network, engine=engine, kavg=kavg, alpha=alpha)
    from influence_cli.analysis.findings import Analysis

    analysis = Analysis(resolved)
    for note in analysis.inputs.notes:
        log.warning(note)
    found = analysis.findings(doublings)
    for note in found["notes"]:
        log.warning(note)
    if as_json:
        terminal.print_json(found)
        return
    if "fixed_points" in found:
        _print_point(found)
    elif found.get("doublings"):
        _print_cascade(found)
    for level, curve in enumerate(found.get("curves", [])):
        if curve:
            rows = [*curve[: -1 : len(curve) // _CURVE_ROWS + 1], curve[-1]]
            title = (
                f"Doubling to period {2 ** (level + 1)}: {len(rows)} of {len(curve)} points (--json has all)"
            )
            terminal.print_table(title, found["parameters"], rows)
    if takeoff := found["takeoff"]:
        places = ", ".join(f"{value:.10g}" for value in takeoff["values"])
        print(f"Take-off threshold in {takeoff['parameter']}: {places or 'none'}")


def _print_point(found: dict[str, Any]) -> None:
    rows = [
        (point["rho"], point["phi"], point["slope"], "stable" if point["stable"] else "unstable")
        for point in found["fixed_points"]
    ]
    terminal.print_table("Fixed points", ("ρ", "φ", "slope", ""), rows)
    lyapunov = "−∞" if found["lyapunov"] is None else f"{found['lyapunov']:.4f}"
    print(f"The orbit from the start: period {found['period'] or 'none found'}, Lyapunov exponent {lyapunov}")


def _print_cascade(found: dict[str, Any]) -> None:
    rows = list(zip(found["periods"], found["doublings"], strict=True))
    terminal.print_table("Period doublings", ("to period", found["parameter"]), rows)
    if ratios := found["feigenbaum_ratios"]:
        print(f"Feigenbaum ratios (the limit is 4.669): {', '.join(f'{ratio:.4f}' for ratio in ratios)}")
