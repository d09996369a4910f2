"""A fit from its specs to its files, for the command and for Python programs."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.inference import checking
from influence_cli.inference.fitted import Fitted
from influence_cli.inference.fitted_spec import fitted_spec, node_table_beside
from influence_cli.inference.ranking import Ranking, rank
from influence_cli.inference.study import Study
from influence_cli.results.outputs import check_output, drafting
from influence_cli.spec.model import Spec

log = logging.getLogger(__name__)

_SPEC_SUFFIX = ".toml"


def fit_specs(
    specs: Mapping[str, Spec], outputs: Sequence[Path], sources: Sequence[Path], width: float | None = None
) -> tuple[Ranking, list[Path]]:
    """Fit each spec, log the notes, and write the outputs of the best. Also return the files written.

    The keys of `specs` name them in messages, and `sources` are the files that they came from. `width` is
    that of a figure, in cm.
    """
    if width is not None:
        _check_width(width, outputs)
    studies = {}
    for name, spec in specs.items():
        try:
            studies[name] = Study(spec, sources)
        except InputError as error:
            if len(specs) == 1:
                raise
            raise InputError(f"{name}: {error}") from None
    _check_outputs(outputs, list(studies.values()), sources)

    # What was noticed in the data comes first, since it may be why the search then finds them impossible.
    _tell({name: study.notes for name, study in studies.items()})
    if len(studies) > 1:
        ranking = rank(studies)
    else:
        ranking = Ranking({name: Fitted(study) for name, study in studies.items()}, {})
    reasons = {name: [reason] for name, reason in ranking.impossible.items()}
    _tell({name: fitted.notes for name, fitted in ranking.fits.items()}, are_several=len(specs) > 1)
    _tell(reasons, are_several=True)

    name, best = next(iter(ranking.fits.items()))
    if outputs and len(specs) > 1:
        log.warning(f"the files are those of the best fit, {name}")
    figures = [output for output in outputs if output.suffix.lower() != _SPEC_SUFFIX]
    if figures:
        _draw(best, figures, width)
    return ranking, [
        *figures,
        *(path for each in outputs if each not in figures for path in _write(best, each)),
    ]


def _check_width(width: float, outputs: Sequence[Path]) -> None:
    from influence_cli.plots.selection.request import check_width

    check_width(width)
    if all(output.suffix.lower() == _SPEC_SUFFIX for output in outputs):
        raise InputError("--width: is that of a figure; ask for one, as with -o fit.pdf")


def _check_outputs(outputs: Sequence[Path], studies: list[Study], sources: Iterable[Path]) -> None:
    if not outputs:
        return
    from influence_cli.plots.saving import STILL

    files_read = [*sources, *(path for study in studies for path in study.files)]
    targets = []
    for output in outputs:
        check_output(output, (*STILL, _SPEC_SUFFIX), ())
        targets.append(output)
        if output.suffix.lower() == _SPEC_SUFFIX:
            targets += filter(None, (node_table_beside(output, study) for study in studies))
    for target in targets:
        if target.exists() and any(target.samefile(path) for path in files_read):
            raise InputError(f"{target}: is an input, and is never replaced; give another name with -o")


def _tell(notes: Mapping[str, list[str]], are_several: bool = False) -> None:
    """Log each note once. One that does not hold for all the specs begins with the name of its own."""
    told = []
    for name, own in notes.items():
        for note in own:
            holds_for_all = all(note in others for others in notes.values())
            is_named = not holds_for_all or (are_several and len(notes) == 1)
            told.append(f"{name}: {note}" if is_named else note)
    for note in dict.fromkeys(told):
        log.warning(note)


def _draw(fitted: Fitted, outputs: list[Path], width: float | None) -> None:
    from influence_cli.plots import saving
    from influence_cli.plots.findings.fit import draw_fit

    course = checking.course(fitted)
    if note := checking.misfit(fitted, course):
        log.warning(note)
    for output in outputs:
        saving.save(draw_fit(fitted, course, width), output)


def _write(fitted: Fitted, output: Path) -> list[Path]:
    files, notes = fitted_spec(fitted, output)
    for path, text in files.items():
        with drafting(path) as draft:
            draft.write_text(text, "utf-8", newline="\n")
    for note in notes:
        log.warning(note)
    return list(files)
