"""`influence fit`: estimate the numbers of a rule from observed states."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from influence_cli.cli import options, terminal
from influence_cli.errors import InputError

if TYPE_CHECKING:
    from influence_cli.inference.ranking import Ranking

_MOST_OFFSETS_SHOWN = 24
_STILL_WORKING = "still working; the first fit also compiles its kernels, which can take half a minute"
_NO_INFLUENCE = "(no influence)"


def fit(
    specs: Annotated[
        list[Path],
        Argument(
            metavar="SPEC...", help="A spec with a [fit] section. Several are ranked by how well they fit."
        ),
    ],
    settings: options.Settings = None,
    outputs: Annotated[
        list[Path] | None,
        options.output_file(
            "Draw the fit (.png, .pdf or .svg), or write a spec that simulates the fitted rule (.toml). "
            "You can repeat it. Of several specs, the best is used."
        ),
    ] = None,
    width: Annotated[
        float | None,
        Option(
            metavar="CM", help="The figure's width in cm. 8.6 fills a journal's column, and 17.8 its page."
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Estimate a rule from who was active when.

    It finds the numbers of the spec's response under which the data are most likely, and gives their
    standard errors and 95% intervals.

    \b
    Example:
      influence example villages > villages.csv
      influence example adoption > adoption.csv
      influence example fit > fit.toml
      influence fit fit.toml -o fit.png -o fitted.toml
    """
    if len(set(specs)) < len(specs):
        raise InputError("a spec is named twice; name each once")
    resolved = {str(path): options.make_spec(path, settings) for path in specs}
    from influence_cli.fitting import fit_specs

    with terminal.saying_if_slow(_STILL_WORKING):
        ranking, written = fit_specs(resolved, outputs or [], specs, width)
    best = next(iter(ranking.fits.values()))
    if as_json:
        terminal.print_json(best.report() if len(specs) == 1 else _ranked_reports(ranking))
        return
    summaries = {name: fitted.summary() for name, fitted in ranking.fits.items()}
    for name, summary in summaries.items():
        _print_estimates(name, summary)
    if len(specs) > 1:
        _print_ranking(summaries, list(ranking.impossible))
    for path in written:
        print(path)


def _ranked_reports(ranking: "Ranking") -> list[dict[str, Any]]:
    least = min(fitted.aic for fitted in ranking.fits.values())
    reports = [
        {"spec": name, "delta_aic": fitted.aic - least, **fitted.report()}
        for name, fitted in ranking.fits.items()
    ]
    for name, reason in ranking.impossible.items():
        reports.append(
            {"spec": name, "delta_aic": None, "log_likelihood": None, "aic": None, "notes": [reason]}
        )
    return reports


def _print_estimates(name: str, summary: dict[str, Any]) -> None:
    title = f"{name}: fitted to {summary['events']:,} changes of state"
    rows = [
        (key, _figure(found["estimate"]), _figure(found["error"], ""), *map(_figure, found["interval"]))
        for key, found in summary["parameters"].items()
    ]
    if rows:
        terminal.print_table(title, ("", "estimate", "error", "95% from", "to"), rows)
    else:
        print(terminal.printable(title))

    for parameter, controls in summary["offsets"].items():
        for control, offsets in controls.items():
            _print_offsets(parameter, control, offsets)

    baseline = summary["without_influence"]
    verdict = "better" if baseline["aic"] < summary["aic"] else "worse"
    print(f"The rule:          log L = {summary['log_likelihood']:.4f}, AIC = {summary['aic']:.2f}")
    print(
        f"Without influence: log L = {baseline['log_likelihood']:.4f}, AIC = {baseline['aic']:.2f}, "
        f"which is {verdict} by {abs(baseline['aic'] - summary['aic']):.2f}\n"
    )


def _print_offsets(parameter: str, control: str, offsets: dict[str, float]) -> None:
    title = f"Offsets of {parameter} by {control}"
    if control == "time":
        title += ". Each acts on the step from its time to the next"
    rows = [(value, f"{offset:+#.3g}") for value, offset in offsets.items()][:_MOST_OFFSETS_SHOWN]
    if len(offsets) > len(rows):
        title += f". These are the first {len(rows)} of {len(offsets):,}; --json gives all"
    terminal.print_table(title, (control, "offset"), rows)


def _print_ranking(summaries: dict[str, dict[str, Any]], impossible: list[str]) -> None:
    best = next(iter(summaries.values()))
    entries = summaries | {_NO_INFLUENCE: best["without_influence"]}
    least = min(entry["aic"] for entry in entries.values())
    rows = [
        (name, f"{entry['log_likelihood']:.2f}", f"{entry['aic']:.2f}", f"{entry['aic'] - least:.2f}")
        for name, entry in sorted(entries.items(), key=lambda item: item[1]["aic"])
    ]
    rows += [(name, "impossible", "", "") for name in impossible]
    terminal.print_table("Ranking by AIC, best first", ("", "log L", "AIC", "above the best"), rows)


def _figure(number: float | None, if_none: str = "open") -> str:
    return if_none if number is None else f"{number:.6g}"
