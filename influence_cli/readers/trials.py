"""Wording the advice in refusals and doubts. Each flag is tried on the file first, so advice always works."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.numerics.posix import command_line
from influence_cli.readers.advice import Doubt, Keys, Offer, UnclearError
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.loaded import Loaded

# Reads the file as instructed, and returns the network with the doubts about it.
Attempt = Callable[[Instructions], tuple[Loaded, list[Doubt]]]

_MOST_OFFERS = 6  # each costs a reading of the file
_DIRECTION_OF_SURVEY = (
    "(in a survey, influence runs from the person who answers to the nominee. If people follow those whom "
    "they name, also set network.reverse = true)"
)
_PLAIN_NAME = re.compile(r"(?!(true|false|yes|no|on|off|null|inf|nan)$)[a-z_][a-z0-9_]*", re.IGNORECASE)


class _Trial(NamedTuple):
    """An offer that works, with the size of the network that it gives, and the causes of any doubts.

    A doubt about direction is left out. It is a further question, and says nothing against the offer.
    """

    offer: Offer
    size: str
    fingerprint: int
    causes: set[str]


def read_with_advice(attempt: Attempt, instructions: Instructions, name: str) -> Loaded:
    """Read the file `name`. If it is unclear, or the network is in doubt, add the flags that help."""
    try:
        loaded, doubts = attempt(instructions)
    except UnclearError as error:
        unclear = error.with_traceback(None)  # its frames hold the whole text of the file
    else:
        worded = (_word_doubt(doubt, doubts, loaded, attempt, instructions, name) for doubt in doubts)
        return replace(loaded, doubts=tuple(worded))
    raise InputError(_word_refusal(unclear, attempt, instructions))


def flags_for(keys: Keys) -> str:
    """Write keys as the flags that set them, quoted for the user's shell."""
    return " ".join(command_line("--set", f"network.{key}={_as_typed(value)}") for key, value in keys.items())


def _as_typed(value: object) -> str:
    if isinstance(value, tuple):
        return "[" + ",".join(map(_as_typed, value)) + "]"
    if isinstance(value, str) and _PLAIN_NAME.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=False)


def _word_refusal(unclear: UnclearError, attempt: Attempt, instructions: Instructions) -> str:
    trials, failures = _try_offers(unclear.offers, attempt, instructions, may_follow_up=True)
    lines = [str(unclear)]
    if unclear.excerpt:
        lines = [f"{unclear}. The file starts:", *(f"  {row}" for row in unclear.excerpt)]
    if trials:
        lines += ["Say how to read it:", *_word_trials(trials, known_causes=set())]
    for offer, error in failures:
        if offer.is_telling and ("format" in offer.keys or not trials):
            lines.append(f"It cannot be read as {offer.meaning}: {error}")
    return "\n".join(lines)


def _word_doubt(
    doubt: Doubt, doubts: list[Doubt], loaded: Loaded, attempt: Attempt, instructions: Instructions, name: str
) -> str:
    trials, _ = _try_offers(doubt.offers, attempt, instructions, may_follow_up=True)
    present = _fingerprint(loaded)
    trials = [trial for trial in trials if trial.fingerprint != present and doubt.cause not in trial.causes]
    lines = [f"{name} may be misread: {doubt.cause}", *_word_trials(trials, {each.cause for each in doubts})]
    if doubt.confirmation:
        as_now = Offer("if it is right as it is", doubt.confirmation)
        confirmed, _ = _try_offers([as_now], attempt, instructions, may_follow_up=False)
        if confirmed and confirmed[0].fingerprint == present:
            lines.append(f"  {as_now.meaning} ({loaded.size()}): {flags_for(as_now.keys)}")
    return "\n".join(lines)


def _word_trials(trials: list[_Trial], known_causes: set[str]) -> list[str]:
    """Write a line for each offer. Those with a new sign of a misreading come last, and say so."""
    sound, doubted = [], []
    for offer, size, _, causes in trials:
        if causes <= known_causes:
            sound.append(f"  {offer.meaning} ({size}): {flags_for(offer.keys)}")
        else:
            doubted.append(f"  {offer.meaning} ({size}, but suspect): {flags_for(offer.keys)}")
    lines = sound + doubted
    if any(isinstance(trial.offer.keys.get("columns.target"), tuple) for trial in trials):
        lines.append(f"    {_DIRECTION_OF_SURVEY}")
    return lines


def _try_offers(
    offers: Sequence[Offer], attempt: Attempt, instructions: Instructions, may_follow_up: bool
) -> tuple[list[_Trial], list[tuple[Offer, InputError]]]:
    """Read the file as each offer says. Return the offers that work, and the others with their errors.

    With `may_follow_up`, an offer that leads to a further question is joined with each answer to that.
    """
    trials: list[_Trial] = []
    failures: list[tuple[Offer, InputError]] = []
    for offer in offers[:_MOST_OFFERS]:
        is_format_on_trial = "format" in offer.keys
        try:
            loaded, doubts = attempt(
                replace(instructions.with_keys(offer.keys), is_format_on_trial=is_format_on_trial)
            )
        except InputError as error:
            failure = error.with_traceback(None)
        else:
            causes = {doubt.cause for doubt in doubts if not doubt.is_about("directed")}
            trials.append(_Trial(offer, loaded.size(), _fingerprint(loaded), causes))
            continue
        further: list[_Trial] = []
        if may_follow_up and isinstance(failure, UnclearError):
            joined = [
                offer.joined_with(answer) for answer in failure.offers if not answer.keys.keys() & offer.keys
            ]
            further, _ = _try_offers(joined, attempt, instructions, may_follow_up=False)
        trials += further
        if not further:
            failures.append((offer, failure))
    return trials, failures


def _fingerprint(loaded: Loaded) -> int:
    """Return a number that is equal for two readings just if, in practice, they give the same network."""
    network = loaded.network
    edges = network.undirected.tobytes(), network.directed.tobytes()
    return hash((network.nodes, network.weights is None, *edges))
