"""The table of the kinds of figure. The command line reads it for its help, so it loads no Matplotlib."""

from typing import NamedTuple

from influence_cli.errors import InputError, suggest

# The suffixes of the files that each sort of figure can be written to.
STILL = (".png", ".pdf", ".svg")
MOVING = (".gif", ".mp4")
WEB_PAGE = (".html", ".htm")
TABLE = ".csv"  # the points of a figure's curves

# What `--of` can put in the place of the mean share.
MEANS_OF = ("magnetization", "susceptibility", "binder", "time")


class FigureKind(NamedTuple):
    """One value of `--kind`: the function that draws it from a `FigureRequest`, and what it can show."""

    function: str  # its dotted name within `plots`; some kinds need SciPy and Numba, which are slow to import
    several_results: bool = False  # can it show more than one result?
    one_run: bool = False  # does it follow one replicate through its steps?
    over_time: bool = False  # does it follow all replicates through their steps?
    needs_cycles: bool = False  # is it only for D-F, whose runs end on cycles?
    shows_seeds: bool = True  # otherwise it is the same for every way to choose them, and in both directions
    shows_groups: bool = False  # can it take `--group`?
    shows_schedule: bool = False
    has_time_axis: bool = False
    has_table: bool = False  # does it add its curves to the request's table?
    most_axes: int = 0  # how many swept parameters `--axes` may name
    suffixes: tuple[str, ...] = STILL


KINDS = {
    "bifurcation": FigureKind("densities.bifurcation.draw", several_results=True, most_axes=1),
    "density": FigureKind("densities.density.draw", several_results=True),
    "mean": FigureKind(
        "outcomes.kinds.draw_mean", several_results=True, shows_groups=True, has_table=True, most_axes=2
    ),
    "survival": FigureKind("outcomes.kinds.draw_survival", several_results=True, has_table=True, most_axes=2),
    "course": FigureKind(
        "runs.course.draw",
        several_results=True,
        over_time=True,
        shows_groups=True,
        shows_schedule=True,
        has_time_axis=True,
        has_table=True,
    ),
    "sizes": FigureKind("runs.sizes.draw", several_results=True, has_table=True),
    "nodes": FigureKind("summaries.nodes.draw", several_results=True),
    "phase": FigureKind("summaries.phase.draw", several_results=True, most_axes=2),
    "lyapunov": FigureKind(
        "summaries.phase.draw_lyapunov", several_results=True, has_table=True, most_axes=2
    ),
    "amplitude": FigureKind(
        "summaries.phase.draw_amplitude", several_results=True, has_table=True, most_axes=2
    ),
    "volume": FigureKind("densities.volume.draw"),
    "response": FigureKind("maps.response.draw", shows_seeds=False),
    "map": FigureKind("maps.edge_map.draw", one_run=True, shows_seeds=False),
    "return": FigureKind("maps.return_map.draw", one_run=True),
    "series": FigureKind(
        "runs.series.draw",
        several_results=True,
        one_run=True,
        shows_groups=True,
        shows_schedule=True,
        has_time_axis=True,
        has_table=True,
    ),
    "raster": FigureKind("runs.raster.draw", one_run=True, shows_schedule=True, has_time_axis=True),
    "damage": FigureKind("runs.damage.draw", several_results=True, has_table=True),
    "census": FigureKind("runs.census.draw", needs_cycles=True),
    "collapse": FigureKind("runs.collapse.draw", needs_cycles=True),
    "dial": FigureKind("densities.dial.draw", suffixes=MOVING),
    "network": FigureKind("runs.network.draw", one_run=True, suffixes=MOVING),
    "explorer": FigureKind(
        "explorer.page.draw", several_results=True, shows_schedule=True, suffixes=WEB_PAGE
    ),
}


def find_kind(name: str) -> FigureKind:
    """The kind of this name, or an error that suggests one."""
    if name not in KINDS:
        raise InputError(f"--kind: there is no '{name}'; {suggest(name, KINDS)}")
    return KINDS[name]
