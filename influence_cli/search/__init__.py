"""The search for the seeds that give the greatest mean of φ.

Seeds are chosen one by one, and no choice depends on how many are to follow. So the best five are the first
five of the best fifty, and one search serves every number of seeds.
"""

from influence_cli.model import Sampling, System
from influence_cli.search.by_covering import SearchByCovering
from influence_cli.search.by_simulation import SearchBySimulation
from influence_cli.search.crew import Crew
from influence_cli.search.live_edges import has_live_edges
from influence_cli.search.prospects import Prospects, without_observed_groups
from influence_cli.search.search import NO_TEAM, Search, Team, starting_from


def search_for(system: System, sampling: Sampling, alpha: float) -> Search:
    """The search that suits a system on a given network. Of its start, only the group plays a part."""
    system = without_observed_groups(system)
    prospects = Prospects.of(system)
    kind = SearchByCovering if has_live_edges(system, prospects) else SearchBySimulation
    return kind(system, prospects, sampling, alpha)
