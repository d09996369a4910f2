"""The kinds of rule that `[response]` can name: a module for each, with its keys and its mathematics."""

from influence_cli.rules import (
    cascade,
    formula,
    function,
    ising,
    logistic,
    majority,
    sis,
    table,
    tent,
    thresholds,
    voter,
)
from influence_cli.rules.kind import Kind

# The first is the default.
RULE_KINDS: tuple[type[Kind], ...] = (
    tent.Tent,
    thresholds.Thresholds,
    logistic.Logistic,
    table.Table,
    sis.SIS,
    voter.Voter,
    majority.Majority,
    ising.Ising,
    cascade.Cascade,
    formula.Formula,
    function.Function,
)
