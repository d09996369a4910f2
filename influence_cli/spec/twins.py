"""The key `record.twin`, and the numbers that define what it measures."""

import math
from typing import Annotated, Any

from pydantic import PlainValidator

from influence_cli.text.fields import exact

LAGS = 20  # steps for which a twin is followed, counting that of its fork
MOST_FORKS = 300  # of one run
# The Lyapunov exponent is fitted to at least so many lags, at which the separation lies between NOISE / √N
# and SATURATION.
FEWEST_LAGS, NOISE, SATURATION = 3, 2.0, 0.03
WHY_NO_EXPONENT = (
    f"the separation lies between noise and saturation at fewer than {FEWEST_LAGS} lags, so more nodes are "
    "needed (or another share in record.twin)"
)

_TYPICAL_SATURATION = 0.025


def _switch_or_share(value: Any) -> bool | float:
    if isinstance(value, bool):
        return value
    try:
        share = float(exact(value))
    except ValueError:
        share = math.nan
    if not 0 < share < 1:
        raise ValueError("must be true, false, or the share of the nodes to disturb, above 0 and below 1")
    return share


Twin = Annotated[bool | float, PlainValidator(_switch_or_share)]


def disturbed_nodes(twin: bool | float, nodes: int) -> int:
    """How many nodes a fork turns off. By default, their share is midway between noise and saturation."""
    share = math.sqrt(_TYPICAL_SATURATION * NOISE / math.sqrt(nodes)) if twin is True else twin
    return max(round(share * nodes), 1)
