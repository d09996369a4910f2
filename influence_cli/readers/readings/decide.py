"""The one place that decides how a table is read as a network."""

from influence_cli.errors import InputError
from influence_cli.readers.advice import Doubt, UnclearError, excerpt_of, offer_ends, offer_format
from influence_cli.readers.dispatch import read_as
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings import adjacency_list, sif, survey_shape, tgf
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.readings.matrix import shape as matrix_shape
from influence_cli.readers.readings.verdict import Certainty, Verdict
from influence_cli.readers.table.lines import head
from influence_cli.spec.formats import FORMATS

# They are asked in this order, until one is sure or finds the question open.
_RECOGNIZERS = (
    tgf.recognize,
    survey_shape.recognize,
    matrix_shape.recognize,
    sif.recognize,
    adjacency_list.recognize,
    matrix_shape.recognize_faulty,
)


def read_table(text: str, name: str, instructions: Instructions) -> Draft:
    """Read rows of fields as the user says, or else in the format that they fit, or else as an edge list."""
    format = instructions.format
    if format not in (None, "edgelist"):
        return read_as(format, text, name, instructions)
    if instructions.is_survey:
        return read_as("survey", text, name, instructions)
    if instructions.columns or is_konect(head(text, name).comments):
        return read_as("edgelist", text, name, instructions)

    verdict, rival = _ask(text, name, instructions)
    if verdict and verdict.certainty is Certainty.OPEN:
        offers = [*rival.offers, *verdict.offers] if rival else verdict.offers
        raise UnclearError(f"{name}: {(rival or verdict).reason}", offers, excerpt_of(text))
    if verdict and format:
        title = FORMATS[verdict.format].title
        problem = f"{name}: its rows do not have the shape of an edge list, as {verdict.reason}"
        offers = [offer_format(f"the format {title}", verdict.format), offer_ends(0, 1)]
        raise UnclearError(problem, offers, excerpt_of(text))

    try:
        draft = read_as(verdict.format if verdict else "edgelist", text, name, instructions)
    except InputError:
        if rival is None:
            raise
        raise UnclearError(f"{name}: {rival.reason}", rival.offers, excerpt_of(text)) from None
    if verdict:
        draft.notes.insert(
            0, f"the format is taken to be {FORMATS[verdict.format].title}, as {verdict.reason}"
        )
    if rival:
        confirmation = draft.edge_rows.keys_for_ends() if draft.edge_rows else {"format": draft.formats[0]}
        draft.doubts.append(Doubt(rival.reason, rival.offers, confirmation))
    return draft


def _ask(text: str, name: str, instructions: Instructions) -> tuple[Verdict | None, Verdict | None]:
    """Return the first verdict that is sure or open, and the first before it that is only possible."""
    rival = None
    for recognize in _RECOGNIZERS:
        verdict = recognize(text, name, instructions)
        if verdict is None:
            continue
        if verdict.certainty is not Certainty.POSSIBLE:
            is_no_rival = rival and rival.same_as == verdict.format
            return verdict, None if is_no_rival else rival
        rival = rival or verdict
    return None, rival
