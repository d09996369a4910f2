"""The dense limit: the theory for nodes with infinitely many inputs."""

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.dense_cohorts import DenseCohorts
from influence_cli.engines.theory.dense_tables import table_cost, tabulate
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import Maps, OneVariable
from influence_cli.model import Realization, System
from influence_cli.model.cohorts import Cohort, Division
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.piecewise import Piecewise

_ROUNDING = 1e-13  # of a value of the map
_MARGIN = 1e-14  # more than the rounding of φ


class DenseLimit(OneVariable):
    """φ′ = α f̄(φ) + (1 − α) φ. For any other rule, f̄ is (1 − φ) turn_on(φ) + φ (1 − turn_off(φ)).

    It assumes so many inputs that every node sees the network's own active share, so ρ = φ. At finite degree
    sampling noise rounds off the corners of f̄, and with them the period doublings that this map lacks
    appear.
    """

    refills_bits = True
    may_have_corners = True

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        cost = OneVariable.cost(system, alphas)
        return cost._replace(setup=table_cost(system))

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        self._division = Division(self.system)
        self.group_sizes = self._division.sizes

    def maps(self) -> Maps:
        """Both g and h are f̄. With several rules, that is their mean over the nodes."""
        system, cohorts = self.system, self._division.by_rule()
        moving = [cohort for cohort in cohorts if cohort.state is None]
        table = system.rule.piecewise if len(cohorts) == 1 else self._table_of(cohorts)

        def map_with(h: int) -> Map:
            return Map(Piecewise(table.breaks, table.coefficients.take([0, h], axis=2)))

        by_group: dict[int, Map] = {}
        for column, cohort in enumerate(moving, start=1):
            by_group |= dict.fromkeys(cohort.groups, map_with(0 if len(cohorts) == 1 else column))
        return Maps(map_with(0), by_group)

    def _table_of(self, cohorts: list[Cohort]) -> Piecewise:
        """f̄, and then the share that each cohort without a fixed state has on after an update.

        If the rule reads the node's own state, only one cohort can move. Its share then follows from φ.
        """
        moving = [cohort for cohort in cohorts if cohort.state is None]
        rules = [self.system.rules[cohort.rule_index] for cohort in moving]
        sizes = np.array([cohort.portion[0] for cohort in moving])
        always_on = sum(cohort.portion[0] for cohort in cohorts if cohort.state == 1)
        # No state has a φ outside these. By the margin, an orbit that ends at one has the slope from within.
        lowest, highest = always_on - _MARGIN, always_on + sizes[0] + _MARGIN

        def after_update(phi: Floats) -> Floats:
            shares = np.column_stack([rule.chance_on(0, phi, 1.0) for rule in rules])
            if rules[0].reads_own_state and sizes[0]:
                active = (phi.clip(lowest, highest) - always_on) / sizes[0]
                shares[:, 0] = (1 - active) * shares[:, 0] + active * rules[0].chance_on(1, phi, 1.0)
            return np.column_stack([always_on + shares @ sizes, shares])

        corners = [lowest, highest] if rules[0].reads_own_state else []
        return tabulate(after_update, self.system, *(phi for phi in corners if 0 < phi < 1))

    def kinks(self) -> Floats:
        return np.union1d(self.map.jumps, self.map.table.kinks())

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """Find the orbits that are drawn towards a jump of the map, but only approach it."""
        rho, jumps = ends[:, 0], self.map.jumps
        if not len(jumps):
            return {}
        image = self.map.values(rho)[:, 0]
        jump = jumps[np.searchsorted(jumps, image - _ROUNDING).clip(max=len(jumps) - 1)]
        is_drawn = (np.abs(image - jump) <= _ROUNDING) & (np.minimum(rho, image) < jump) & (rho != image)
        # At α = 1 an orbit arrives in one step, unless the map itself brings it ever closer.
        is_gradual = (alphas < 1) | self.system.continuous | (np.abs(rho - jump) < 1e-9)
        return {"threshold": is_drawn & is_gradual}

    def start(self, run: int) -> Floats:
        phi, by_group = self.system.start_share(run), self._division.group_starts(run)
        if self.system.limits_seeds:
            phi = min(float(self.group_sizes @ by_group), 1)
        return np.array([phi, phi, *by_group])


ENGINE = TheoryEngine(DenseCohorts, DenseLimit)
