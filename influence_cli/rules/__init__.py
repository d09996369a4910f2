"""The kinds of rule that `[response]` can name: a module for each, with its keys and its mathematics."""

from influence_cli.rules.cascade import Cascade
from influence_cli.rules.formula import Formula
from influence_cli.rules.function import Function
from influence_cli.rules.ising import Ising
from influence_cli.rules.kind import Kind
from influence_cli.rules.logistic import Logistic
from influence_cli.rules.majority import Majority
from influence_cli.rules.sis import SIS
from influence_cli.rules.table import Table
from influence_cli.rules.tent import Tent
from influence_cli.rules.thresholds import Thresholds
from influence_cli.rules.voter import Voter

# The first is the default.
RULE_KINDS: tuple[type[Kind], ...] = (
    Tent,
    Thresholds,
    Logistic,
    Table,
    SIS,
    Voter,
    Majority,
    Ising,
    Cascade,
    Formula,
    Function,
)
