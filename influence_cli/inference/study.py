"""`Study`: a spec's data, read and counted, and the likelihood of its rule."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from influence_cli.engines.simulation.contacts.timeline import degrees_met
from influence_cli.errors import InputError
from influence_cli.inference.chances import Hypothesis
from influence_cli.inference.counts import Counts, count
from influence_cli.inference.data.loading import load_data
from influence_cli.inference.data.observations import OFF
from influence_cli.inference.estimation.surface import Surface
from influence_cli.inference.exposure import Spells, spells_of
from influence_cli.inference.likelihoods.choose import likelihood_of
from influence_cli.inference.unknowns import Unknowns
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.spec.fitting import free_names, numbers_of, refusals, unused_by_fit
from influence_cli.spec.model import Spec
from influence_cli.text.doubts import warn_of

_MOST_UNKNOWNS = 1000


class Study:
    """A spec's rule and its counted data. Making one reads every file, so bad input is refused early.

    `sources` are the spec files that its notes may cite.
    """

    def __init__(self, spec: Spec, sources: Sequence[Path] = ()) -> None:
        if refused := list(refusals(spec)):
            raise InputError("\n".join(refused))
        assert spec.fit
        self.spec, self.keys = spec, spec.fit
        self.experiment, self.observations, self._remarks = load_data(spec)
        warn_of(self._remarks.doubts)  # the network's own were told as it was read
        loaded = self.experiment.loaded
        self.doubts = [*(loaded.doubts if loaded else ()), *self._remarks.doubts]
        self.system = self.experiment.system({})

        self.files = [
            Path(name) for name in (*self.experiment.hashes, self.keys.data) if isinstance(name, str)
        ]

        counts, dropped = self._count(spells_of(self.observations))
        self.counts = counts.pooled()
        self._check_amount(dropped)
        self.notes = [*self.experiment.notes_citing(sources), *self._remarks.notes]
        if unused := unused_by_fit(spec):
            self.notes.append(f"these keys have no effect on the estimates: {', '.join(unused)}")
        self.hypothesis = Hypothesis(self.system.rule, self._unknowns(), self._degrees())
        self.surface = Surface(likelihood_of(self.hypothesis, counts))

    def first_impossible(self, x: Floats) -> Spells:
        """A spell with which a node's history becomes impossible at x. There must be one."""

        def is_impossible(spells: Spells) -> bool:
            counts, _ = self._count([spells])
            return len(counts.flips) > 0 and not Surface(likelihood_of(self.hypothesis, counts)).is_possible(
                x
            )

        block = next(filter(is_impossible, spells_of(self.observations))).take(slice(None))
        last = bisect_left(range(len(block.j)), True, key=lambda i: is_impossible(block.take(slice(i + 1))))
        return block.take(slice(last, last + 1))

    def has_observations_of(self, other: "Study") -> bool:
        """Does `other` explain the same steps of the same nodes? Only then can the two be ranked."""
        if self.observations.clock.continuous != other.observations.clock.continuous:
            return False
        (labels, sums), (other_labels, other_sums) = self._outline, other._outline
        if sums.shape != other_sums.shape or (labels != other_labels).any():
            return False
        return bool(np.allclose(sums, other_sums, rtol=1e-9, atol=0))

    @cached_property
    def _outline(self) -> tuple[Array, Floats]:
        """The observed nodes, and for each a few sums over its known spells that differ if those do."""
        runs, labels = self.observations.runs, self.observations.labels.astype(str)
        sums = np.zeros((4, len(labels)))
        for block in spells_of(self.observations):
            spells = block.take(slice(None))
            spells = spells.take(spells.is_known)
            end = spells.begin + spells.length - runs[spells.run].start
            amounts = spells.length, spells.length * spells.own, spells.flipped, spells.flipped * end
            sums += [np.bincount(spells.node, amount, len(labels)) for amount in amounts]
        order = np.argsort(labels)
        order = order[sums[0, order] > 0]
        return labels[order], sums[:, order]

    def _count(self, blocks: Iterable[Spells]) -> tuple[Counts, float]:
        """Count spells as the design needs them. Under a permanent rule, an active node is not at risk."""
        rule = self.system.rule
        counts, dropped = count(blocks, by_node=rule.keeps_traits)
        return counts.take(counts.situations.own == OFF) if rule.keys.permanent else counts, dropped

    def _check_amount(self, dropped: float) -> None:
        name, clock = self.observations.name, self.observations.clock
        if not len(self.counts.flips):
            reason = "every step depends on a missing state" if dropped else "every node is on from the start"
            raise InputError(f"{name}: there is nothing to fit, since {reason}")
        if dropped:
            total = sum(run.end - run.start for run in self.observations.runs) * len(self.observations.labels)
            self._remarks.note(
                f"dropped {clock.length(dropped)} of single nodes ({100 * dropped / total:.3g}% of "
                "all), in which the state of the node or of one of its inputs is missing"
            )

    def _unknowns(self) -> Unknowns:
        controls = self.observations.controls
        place = {control.name: index for index, control in enumerate(controls)}
        controlled = {name: [place[each] for each in names] for name, names in self.keys.controls.items()}
        unknowns = Unknowns(numbers_of(self.spec), free_names(self.spec), controlled, controls, self.counts)
        if unknowns.size > _MOST_UNKNOWNS:
            largest = max(controls, key=lambda control: len(control.values), default=None)
            cause = f", since '{largest.name}' has {len(largest.values):,} values" if largest else ""
            raise InputError(
                f"fit: there would be {unknowns.size:,} numbers to estimate{cause}, and the limit is "
                f"{_MOST_UNKNOWNS:,}. A control gets an offset for each of its values, so give it fewer"
            )
        return unknowns

    def _degrees(self) -> Array:
        networks = {run.network for run in self.observations.runs}
        if any(given.weighting for given in networks):
            return np.zeros(0, int)
        if contacts := self.experiment.contacts:
            return contacts.derived(degrees_met)
        return np.unique(np.concatenate([np.unique(given.network.inputs) for given in networks]))
