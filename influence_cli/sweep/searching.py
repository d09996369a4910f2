"""The search for the best seeds as a stage of an experiment. What it finds is saved in the store at once."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext

from influence_cli.search import Crew, Team
from influence_cli.sweep.forecast import searching_workers
from influence_cli.sweep.identity import fingerprint
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.reuse import Reuse
from influence_cli.sweep.store import Store
from influence_cli.sweep.workers import Progress

# Given a name for some work, a context that yields the function to be told how much of that work is done.
Showing = Callable[[str], AbstractContextManager[Progress]]


def unshown(_name: str) -> AbstractContextManager[Progress]:
    """The `Showing` that shows nothing."""
    return nullcontext(lambda _: None)


def choose_seeds(
    plan: Plan,
    store: Store,
    searches: Iterable[int],
    cores: int,
    reuse: Reuse | None = None,
    showing: Showing = unshown,
) -> None:
    """Complete these searches of a plan, going on from what the store or an older result holds."""
    best = plan.best_seeds
    wanted = best.incomplete(searches)
    for search in wanted:
        _load(plan, store, search)
        if reuse and (team := reuse.team_at(best.values(search))):
            best.offer(search, team)
            _save(store, search, best.teams[search])
    wanted = best.incomplete(wanted)
    if not wanted:
        return
    seconds = sum(map(best.seconds_left, wanted))
    with showing("choosing the best seeds") as progress:
        crew = Crew(searching_workers(plan, cores), lambda done: progress(min(done / seconds, 1)))
        for search in wanted:
            _load(plan, store, search)  # another shard may have done it meanwhile
            if best.incomplete([search]):
                for team in best.complete(search, crew):
                    _save(store, search, team)


def _save(store: Store, search: int, team: Team) -> None:
    store.write_json(_file_name(search), {"team": team, "checksum": fingerprint({"team": team})})


def _load(plan: Plan, store: Store, search: int) -> None:
    """Take over the team that the store holds for a search, unless its file is damaged."""
    for saved in store.read_json(_file_name(search)):
        if isinstance(saved, dict) and saved.get("checksum") == fingerprint({"team": saved.get("team")}):
            plan.best_seeds.offer(search, Team(*map(tuple, saved["team"])))


def _file_name(search: int) -> str:
    return f"seeds-{search}.json"
