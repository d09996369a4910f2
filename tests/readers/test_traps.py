"""The files in traps/, each of a kind that is easily read as another network."""

from pathlib import Path

import pytest

from influence_cli.errors import InputError
from influence_cli.readers import read_network

FOLDER = Path(__file__).parent / "traps"
DIRECTED = {"directed": True}
FRIENDS = "Asha-Bodo Asha-Cyra Cyra-Dev"
RING = "ash>birch birch>cedar cedar>ash dill>ash"

# Files that are read as they are meant: the keys, and the edges.
READ = {
    "count-line-half-of-rows.txt": (DIRECTED, "1>2 2>1 2>3 3>2 3>4 4>3"),
    "labels-last.csv": ({}, FRIENDS),
    "x-diagonal.csv": ({}, FRIENDS),
    "pandas-index.csv": ({}, FRIENDS),
    "two-row-header.csv": ({}, FRIENDS),
    "nodexl-two-header-rows.xlsx": (DIRECTED, RING),
    "matrix-with-group-labels.xlsx": ({}, "ash>birch ash>cedar birch>cedar cedar>ash cedar>dill dill>birch"),
    "edge-index-two-rows.mat": (DIRECTED, "0>1 0>2 1>2 2>3 3>4 4>0 4>1"),
    "graphology.json": ({}, "a>b b>c"),
    "json-graph-format.json": ({}, "a>b b>c"),
    "default-mixed.gexf": ({}, "b-c a>b"),
}
# Files that get a refusal or a doubt: the keys, what it says, and the edges that its first offer gives.
ASKED = {
    "all-pairs-two-ties.csv": ({}, "a 0 in column 'advice_tie' or 'lunch_tie'", "1>2 2>3 3>4 4>5 5>1"),
    "constant-columns-first.csv": (DIRECTED, "5 rows give only 1 edge", "1>2 2>1 2>3 3>4 4>1"),
    "count-line-too-large.txt": ({}, "6 and 900 could count", "0-1 0-2 1-2 2-3 3-4 4-5"),
    "many-layers.edges": (
        {},
        "columns 1 and 3 share their values",
        "1-6 1-7 1-8 2-3 2-4 2-5 2-6 2-7 2-8 3-5 3-6 3-7 3-8 4-5 5-6 5-7 5-8 6-7 6-8 7-8",
    ),
    "follows-word-header.csv": (
        DIRECTED,
        "may be a header",
        "ash>birch ash>cedar birch>ash cedar>dill dill>birch",
    ),
    "survey-class-then-id.csv": (
        {},
        "looks like a survey",
        "7x:1>7x:2 7x:1>7x:3 7x:2>7x:1 7x:3>7x:4 8y:1>8y:3 8y:2>8y:1 8y:2>8y:3 8y:3>8y:2",
    ),
    "survey-date-first.csv": ({}, "looks like a survey", "1>2 1>3 2>1 3>1 3>4 3>5 4>3 5>3 5>6 6>5"),
    "survey-id-traits-nominations.csv": (
        {},
        "looks like a survey",
        "1:2>1:1 1:2>1:3 1:3>1:1 2:1>2:2 2:1>2:3 2:2>2:3 2:3>2:1 2:3>2:2",
    ),
    "dyads-two-id-pairs.csv": (DIRECTED, "could both be 'source'", "7x_1>7x_2 7x_2>7x_3 8y_1>8y_2 8y_3>8y_1"),
    "weight-after-text-column.csv": (DIRECTED | {"weighted": True}, "columns.weight=4", RING),
    "several-matrix-sheets.xlsx": ({}, "network.sheet=wave1", "ash>birch birch>cedar cedar>ash cedar>birch"),
    "hidden-sheet.xlsx": ({}, "'edges' is hidden", "x-y"),
    "two-square-matrices.mat": ({}, "network.sheet=Call", "1>2 2>3 2>4 3>1 4>3"),
}
# Files that no key reads better: the doubt, and the edges.
DOUBTED = {
    "signed-weights.csv": ("column 3 are negative", "1-2 1-3 1-4 2-3 3-4"),
    "dates-as-labels.xlsx": ("turned into dates", "2020-03-01-BRCA1 2020-09-02-TP53 BRCA1-TP53"),
}
REFUSED = {
    "node-sheet-with-xy.xlsx": "a table of nodes, not of edges",
    "long-ids.xlsx": "line 2: .* a spreadsheet has rounded",
    "stray-cell.xlsx": "the cell Z1048576 has a stray value",
    "stray-cell-far.xlsx": "the cell CU1000000 has a stray value",
    "stack-of-matrices.mat": r"a stack of matrices \(4 × 4 × 3\)",
    "json-neighbour-lists.json": "lists of neighbours",
}


def test_every_file_is_listed():
    assert sorted(path.name for path in FOLDER.iterdir()) == sorted([*READ, *ASKED, *DOUBTED, *REFUSED])


@pytest.mark.parametrize("name", READ)
def test_read(links, name):
    keys, edges = READ[name]
    loaded = read_network(FOLDER / name, **keys)
    assert (links(loaded), loaded.doubts) == (edges, ())


@pytest.mark.parametrize("name", ASKED)
def test_the_first_offer_gives_the_network(links, offers, name):
    keys, cause, edges = ASKED[name]
    try:
        [message] = read_network(FOLDER / name, **keys).doubts
    except InputError as error:
        message = str(error)
    assert cause in message
    first, *others = (read_network(FOLDER / name, **keys | offer) for offer in offers(message))
    assert links(first) == edges
    assert all(other.network.nodes for other in others)


@pytest.mark.parametrize("name", DOUBTED)
def test_doubted(links, offers, name):
    cause, edges = DOUBTED[name]
    [doubt] = read_network(FOLDER / name).doubts
    assert cause in doubt
    confirmed = read_network(FOLDER / name, **offers(doubt)[-1])
    assert (links(confirmed), confirmed.doubts) == (edges, ())


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        read_network(FOLDER / name)


def test_counts_above_both_directions_raise_no_alarm_under_header_true():
    loaded = read_network(FOLDER / "count-line-half-of-rows.txt", header=True, directed=True)
    assert (loaded.summary()["edges"], loaded.doubts) == (6, ())
    assert not any("whole" in note for note in loaded.notes)
