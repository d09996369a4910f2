"""A spec resolved into a `System`: a rule, a network and a start, and the random draws that they make."""

from influence_cli.model.ensemble import RandomNetworks
from influence_cli.model.experiment import Experiment
from influence_cli.model.groups import Group
from influence_cli.model.node_rules import NodeRules, RuleTable, Traits
from influence_cli.model.program import Program
from influence_cli.model.realization import Realization
from influence_cli.model.rule import Rule
from influence_cli.model.rule_classes import RuleClasses, expected_count
from influence_cli.model.system import Rewiring, Sampling, System
from influence_cli.spec import features
from influence_cli.spec.datasets import NEVER, NO_CYCLE, NOT_DETERMINISTIC
from influence_cli.spec.features import Feature
from influence_cli.spec.twins import FEWEST_LAGS, LAGS, MOST_FORKS, NOISE, SATURATION, disturbed_nodes
