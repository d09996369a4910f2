"""The `[network]` section: a model for each kind."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from influence_cli.spec.formats import FORMATS
from influence_cli.text.fields import MAX_DEGREE, Degree, NonNegative, Real, Section, Share, Whole, one_of

# How far shares may be from summing to 1, and edge counts from the degrees, as if rounded by hand.
ROUNDING = 0.0101

Matrix = tuple[tuple[NonNegative, ...], ...]


def _sum_to_one(values: tuple[float, ...]) -> tuple[float, ...]:
    if abs(sum(values) - 1) > ROUNDING:
        raise ValueError(f"must sum to 1, but the sum is {sum(values):g}")
    return values


def _even(value: int) -> int:
    if value % 2:
        raise ValueError("must be even: half of the neighbours lie on each side of the ring")
    return value


class _Network(Section):
    kind: str
    rewiring: Annotated[str, one_of("mixing", "redraw")] = "mixing"
    rewire: NonNegative = 0.0


class Generated(_Network):
    """A network that is drawn at random."""

    nodes: Annotated[Whole, Field(ge=1, le=10**12)] = 10_000


class Poisson(Generated):
    """An Erdős–Rényi network, in which every pair of nodes is an edge with the same chance."""

    kind: Literal["poisson"] = "poisson"
    kavg: Annotated[Real, Field(ge=0, le=MAX_DEGREE // 10)] | None = None
    directed: bool = False


class Regular(Generated):
    """A random network in which every node has the degree `kavg`."""

    kind: Literal["regular"] = "regular"
    kavg: Degree | None = None


class SmallWorld(Generated):
    """A Watts–Strogatz ring, each of whose edges is moved with the chance `shortcuts`."""

    kind: Literal["small-world"] = "small-world"
    kavg: Annotated[Degree, AfterValidator(_even)] | None = None
    shortcuts: Share


class PowerLaw(Generated):
    """A configuration model with p_k ∝ k^−exponent, for k from `kmin` to `kmax`."""

    kind: Literal["power-law"] = "power-law"
    exponent: Annotated[Real, Field(ge=0, le=20)]
    kmin: Annotated[Degree, Field(ge=1)] = 1
    kmax: Annotated[Degree, Field(ge=1)]


class Degrees(Generated):
    """A configuration model with any degree distribution."""

    kind: Literal["degrees"] = "degrees"
    probabilities: Annotated[
        tuple[NonNegative, ...], Field(max_length=MAX_DEGREE), AfterValidator(_sum_to_one)
    ]


class NodeType(Section):
    """The three degrees of one type of node, and its share of the nodes."""

    undirected: Degree = 0
    incoming: Degree = Field(0, alias="in")
    outgoing: Degree = Field(0, alias="out")
    share: Annotated[Share, Field(gt=0)]


class Mixed(Generated):
    """A network with undirected and directed edges, and matrices that say which types they join."""

    kind: Literal["mixed"] = "mixed"
    types: tuple[NodeType, ...]
    undirected_edges: Matrix | None = None
    directed_edges: Matrix | None = None

    @model_validator(mode="after")
    def _edges_fit_degrees(self) -> Self:
        if abs((total := sum(t.share for t in self.types)) - 1) > ROUNDING:
            raise ValueError(f"the shares of types must sum to 1, but the sum is {total:g}")
        ends = [t.share * t.undirected for t in self.types]
        heads = [t.share * t.incoming for t in self.types]
        tails = [t.share * t.outgoing for t in self.types]
        if abs(sum(heads) - sum(tails)) > ROUNDING * sum(heads):
            raise ValueError(
                f"types have mean in-degree {sum(heads):g} but mean out-degree {sum(tails):g}; "
                "every directed edge has one end of each, so they must be equal"
            )
        if (matrix := self.undirected_edges) is not None:
            _check_margins("undirected_edges", matrix, ends, ends, ("undirected", "undirected"))
            if matrix != tuple(zip(*matrix, strict=True)):
                raise ValueError("undirected_edges must be symmetric")
        if self.directed_edges is not None:
            _check_margins("directed_edges", self.directed_edges, tails, heads, ("out", "in"))
        return self


def _check_margins(
    name: str, matrix: Matrix, rows: list[float], columns: list[float], degrees: tuple[str, str]
) -> None:
    if len(matrix) != len(rows) or any(len(row) != len(rows) for row in matrix):
        raise ValueError(f"{name} must be {len(rows)} × {len(rows)}: a row and a column for each type")
    sides = ("row", matrix, rows), ("column", tuple(zip(*matrix, strict=True)), columns)
    for (side, lines, wanted), degree in zip(sides, degrees, strict=True):
        sums = [sum(line) for line in lines]
        for index, (found, expected) in enumerate(zip(sums, wanted, strict=True)):
            found, expected = found / (sum(sums) or 1), expected / (sum(wanted) or 1)
            if abs(found - expected) > 2 * ROUNDING * expected:
                raise ValueError(
                    f"{name} contradicts the degrees: {side} {index + 1} holds {found:.1%} of the edges, "
                    f"but share × {degree} gives that type {expected:.1%}"
                )


class Given(_Network):
    """A network that the user supplies."""

    directed: bool | None = None
    reverse: bool = False
    simple: bool = True
    largest_component: bool = False
    correlations: bool = False
    weighted: bool = False


def _column(value: Any) -> int | str:
    """A position or a name. YAML gives all values as text, so digits are always a position."""
    word = str(value).strip() if isinstance(value, int | str) and not isinstance(value, bool) else ""
    if not re.fullmatch(r"[+-]?[0-9]{1,18}", word) and word:
        return word
    if not word or int(word) < 1:
        raise ValueError("must be the name of a column, or its position counted from 1")
    return int(word)


ColumnName = Annotated[int | str, BeforeValidator(_column)]


class Columns(Section):
    """The columns of an edge list that hold its sources, targets and weights, by name or by position."""

    source: ColumnName | None = None
    target: ColumnName | None = None
    weight: ColumnName | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.source is None) != (self.target is None):
            raise ValueError("give both source and target, or neither")
        given = [column for _, column in self if column is not None]
        if len(set(given)) < len(given):
            raise ValueError("source, target and weight must be different columns")
        return self


class NetworkFile(Given):
    """A network that is read from a file."""

    kind: Literal["file"] = "file"
    path: str
    format: Annotated[str, one_of(*FORMATS)] | None = None
    columns: Columns | None = None
    header: bool | None = None


class Graph(Given):
    """A NetworkX graph or SciPy sparse matrix. A stored spec has lost it."""

    kind: Literal["graph"] = "graph"
    graph: Any = Field(None, exclude=True, repr=False)


NetworkSpec = Poisson | Regular | PowerLaw | Degrees | SmallWorld | Mixed | NetworkFile | Graph
