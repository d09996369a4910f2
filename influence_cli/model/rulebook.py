"""`Rulebook`: makes the rules of an experiment, and reads the tables of thresholds that they name."""

import functools
import threading
from collections.abc import Callable, Mapping
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.model.formula_rule import FormulaRule
from influence_cli.model.response_rule import ResponseRule
from influence_cli.model.rule import Rule
from influence_cli.model.threshold_table import TabledThresholds
from influence_cli.numerics.arrays import Array
from influence_cli.rules.kind import Kind, Setting, Transitions
from influence_cli.rules.response import Response
from influence_cli.rules.table import Table
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.networks import Given
from influence_cli.spec.queries import design_of, engine_of, setting_of
from influence_cli.spec.values import responses_of, values_taken

_RULES_KEPT = 8


@functools.cache
def _constant(state: int) -> Table:
    return Table(points=((0, state), (1, state)))


def make_rule(
    keys: Kind,
    form: Response | Transitions,
    setting: Setting,
    keeps_traits: bool,
    moves: bool = False,
    table: str = "response",
) -> Rule:
    """The rule that these keys describe. `form` is their mathematics."""
    if isinstance(form, Response):
        return ResponseRule(keys, setting, keeps_traits, moves, form)
    return FormulaRule(keys, setting, keeps_traits, moves, form.expressions(setting), table=table)


class Rulebook:
    """Systems that are made one after the other, and have equal keys, get the very same `Rule`.

    `labels`, `nodes` and `aliases` describe the network's nodes, which a table may name.
    """

    def __init__(self, spec: SpecKeys, labels: Array | None, nodes: int, aliases: Mapping[str, str]) -> None:
        self._spec, self._labels, self._nodes, self._aliases = spec, labels, nodes, aliases
        self.notes: list[str] = []
        self._tables = {
            response.table: self._read_table(response.keys, Path(path))
            for response in responses_of(spec)
            if (path := getattr(response.keys, "path", None))
        }
        self._recent: dict[tuple[str, bool, bool], list[Rule]] = {}
        self._lock = threading.Lock()

    def rule(self, spec: SpecKeys, table: str, keys: Kind, moves: bool = False) -> Rule:
        """The rule with these keys, under this spec's design. `table` is the dotted path to the keys."""
        keeps_traits = design_of(spec).keeps_traits

        def make() -> Rule:
            form = self._tables.get(table) or keys.resolve()
            return make_rule(keys, form, setting_of(spec), keeps_traits, moves, table)

        return self._recent_or_new((table, keeps_traits, moves), keys, make)

    def rule_of_state(self, spec: SpecKeys, state: int) -> Rule:
        """The rule under which a node is in this state after every update."""
        return self.rule(spec, "state", _constant(state))

    def _recent_or_new(self, purpose: tuple[str, bool, bool], keys: Kind, make: Callable[[], Rule]) -> Rule:
        with self._lock:
            recent = self._recent.setdefault(purpose, [])
            # Comparing the fields is several times faster than comparing the models.
            rule = next((rule for rule in recent if vars(rule.keys) == vars(keys)), None)
            if rule is None:
                rule = make()
                recent[:] = [rule, *recent[: _RULES_KEPT - 1]]
            return rule

    def _read_table(self, keys: Kind, path: Path) -> Response:
        from influence_cli.readers.nodes.thresholds import read_thresholds

        absolute, network = getattr(keys, "absolute", False), self._spec.network
        table = read_thresholds(
            path, absolute, getattr(network, "within", None), getattr(network, "sheet", None)
        )
        has_nodes = isinstance(network, Given) or engine_of(self._spec).has_nodes
        if table.records is None and has_nodes:
            self.notes.append(
                f"{path} has no column 'node', so its rows are a sample: each node draws one at random, with "
                "replacement. To give each node its own row, add that column"
            )
        if table.records is None or not has_nodes:
            return TabledThresholds(table.on, table.off, per_node=False, absolute=absolute)
        if len(values_taken(self._spec, "nodes")) > 1:
            raise InputError(f"sweep.nodes: {path} names its nodes, so their number cannot be swept")
        on, off = table.for_nodes(self._labels, self._nodes, self._aliases)
        if unused := len(table.on) - len(on):
            self.notes.append(f"{path}: rows ignored, for nodes that are not in the network: {unused:,}")
        return TabledThresholds(on, off, per_node=True, absolute=absolute)
