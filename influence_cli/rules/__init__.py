"""The kinds of rule that `[response]` can name: a module for each, with its keys and its mathematics."""

from influence_cli.rules import function, logistic, table, tent, thresholds
from influence_cli.rules.kind import Kind

# The first is the default.
RULE_KINDS: tuple[type[Kind], ...] = (
    tent.Tent,
    thresholds.Thresholds,
    logistic.Logistic,
    table.Table,
    function.Function,
)
