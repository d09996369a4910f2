"""`ResponseRule`: a rule that is a mean response f̄, with or without thresholds behind it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from influence_cli.model.node_rules import Traits
from influence_cli.model.program import Curve, Program, onto_jumps
from influence_cli.model.rule import Rule, share_of
from influence_cli.model.tabulating import Numbers
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.piecewise import Piecewise, fit
from influence_cli.numerics.sums import TIE
from influence_cli.rules.expression import Expression, Step, parse
from influence_cli.rules.response import (
    TOLERANCE,
    UNIFORMS,
    OnOffResponse,
    Response,
)


@dataclass(frozen=True, eq=False)
class ResponseRule(Rule):
    """A rule in the paper's form."""

    response: Response

    @cached_property
    def curve(self) -> Piecewise:
        """The mean response f̄, as quintics on segments."""
        return self.response.piecewise()

    @cached_property
    def _jump_places(self) -> Floats:
        return self.response.jumps()

    def _fit_dense_map(self) -> Piecewise:
        if not self.keys.permanent:
            return self.curve
        return fit(lambda phi: self.dense_map(phi)[:, None], self.curve.breaks, TOLERANCE)

    @property
    def jumps(self) -> bool:
        return bool(len(self.curve.jumps()))

    @property
    def thresholds(self) -> OnOffResponse | None:
        return self.response if self.keeps_traits and isinstance(self.response, OnOffResponse) else None

    @property
    def is_mean_response(self) -> bool:
        return not (self.keys.permanent or self.response.count_range())

    @property
    def rises_with(self) -> Literal["j", "phi"] | None:
        if not self.response.never_falls():
            return None
        return "j" if self.response.count_range() else "phi"

    def seen(self, j: Numbers, k: Numbers) -> Floats:
        """What the response is a function of: φ, or for absolute thresholds j."""
        if self.response.count_range():
            return np.asarray(np.broadcast_arrays(j, k)[0], float)
        return share_of(j, k)

    def seen_with_ties(self, j: Numbers, k: Numbers) -> Floats:
        """φ, or j for absolute thresholds. A sum of weights that ties with a threshold is moved onto it."""
        seen = self.seen(j, k)
        return onto_jumps(seen, self._jump_places) if self.setting.weighted else seen

    def chance_on(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        chance = self.response.mean(self.seen_with_ties(j, k))
        return np.where(own, 1.0, chance) if self.keys.permanent else chance

    def score(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        return self.seen(j, k) if self.thresholds else self.chance_on(own, j, k)

    def draw(self, rng: np.random.Generator, nodes: int, at_start: bool = False) -> Traits:
        if not self.thresholds:
            return super().draw(rng, nodes)
        if self.moving_thresholds:
            return self.traits_from(rng.random((UNIFORMS, nodes)))
        draw = self.thresholds.first_thresholds if at_start else self.thresholds.draw_thresholds
        return self._of_thresholds(*draw(rng, nodes))

    def traits_at(self, levels: Floats) -> Traits:
        if not self.thresholds:
            return super().traits_at(levels)
        if self.moving_thresholds:
            return self.traits_from(np.tile(levels, (UNIFORMS, 1)))
        return self._of_thresholds(*self.thresholds.thresholds_at(levels))

    def traits_from(self, uniforms: Floats) -> Traits:
        if not self.moving_thresholds:
            return super().traits_from(uniforms)
        return self._of_thresholds(*self.moving_thresholds.thresholds_from(uniforms))._replace(
            uniforms=uniforms
        )

    def _of_thresholds(self, on: Floats, off: Floats) -> Traits:
        lowest, highest = self._with_ties(on, off) if self.setting.weighted else (on, off)
        just_below = (lowest.astype(float).view(np.int64) - 1).view(float)  # `nextafter` is slow
        return Traits(np.where(lowest > 0, just_below, -1.0), highest, {"on": on, "off": off})

    def _with_ties(self, on: Floats, off: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest sums that meet these thresholds."""
        highest = off * (1 + TIE)
        if not self.response.count_range():  # φ = 1 is exact, so it is past every threshold below 1
            highest = np.where(highest < 1, highest, off)
        return on * (1 - TIE), highest

    def program(self) -> Program:
        counts = self.response.count_range()
        if self.thresholds:
            formulas: tuple[Expression, Expression | None] = parse("j" if counts else "phi"), None
        else:
            chance = (*parse(f"j / {counts!r}" if counts else "phi"), Step("curve", 1))
            formulas = chance, parse("0") if self.keys.permanent else None
        return Program.of(formulas, {}, np.inf, Curve.of(self.curve, self._jump_places / (counts or 1.0)))
