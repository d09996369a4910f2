"""Several specs, fitted to the same observations and ranked by AIC."""

from collections.abc import Mapping
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.inference.fitted import Fitted, ImpossibleDataError
from influence_cli.inference.study import Study


class Ranking(NamedTuple):
    """By the names of the specs: the fits, best first, and why the data are impossible under the rest."""

    fits: dict[str, Fitted]
    impossible: dict[str, str]


def rank(studies: Mapping[str, Study]) -> Ranking:
    """Fit each study. It is an error if the data are impossible under all."""
    (first_name, first), *others = studies.items()
    for name, study in others:
        if not study.has_observations_of(first):
            raise InputError(
                f"{first_name} and {name} are not fitted to the same observations, so their AICs cannot be "
                f"compared: the first has {_extent(first)}, and the second {_extent(study)}. Give them the "
                "same data, nodes, start, end and kind of time, or fit them one at a time"
            )

    fits, impossible = {}, {}
    for name, study in studies.items():
        try:
            fits[name] = Fitted(study)
        except ImpossibleDataError as error:
            impossible[name] = str(error)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if not fits:
        raise InputError("\n".join(f"{name}: {reason}" for name, reason in impossible.items()))
    return Ranking(dict(sorted(fits.items(), key=lambda item: item[1].aic)), impossible)


def _extent(study: Study) -> str:
    observations = study.observations
    clock, runs = observations.clock, observations.runs
    start, end = min(run.start for run in runs), max(run.end for run in runs)
    return (
        f"{study.counts.flips.sum():,.0f} events among {len(observations.labels):,} nodes from "
        f"{clock.show(start)} to {clock.show(end)} in {'continuous' if clock.continuous else 'discrete'} time"
    )
