"""The ways to study a system, and what each is given (a `Task`) and gives back (arrays by dataset name)."""

from influence_cli.engines.engine import Cost, Linear, cache_slowdown, load_engine
from influence_cli.engines.pace import Pace
from influence_cli.engines.tally import (
    ACTIVE,
    ACTIVE_AUDIENCE,
    CHANGED,
    FIRST_GROUP,
    TOTAL_AUDIENCE,
    Tally,
    lanes_of,
    new_counts,
)
from influence_cli.engines.task import Datasets, Task
