"""Which columns are the ends, and whether the first row is an edge."""

import itertools
import random

import networkx as nx
import pytest

from influence_cli.errors import InputError
from influence_cli.readers.table import sample

NAMES = {"from 1": lambda node: node + 1, "from 1000": lambda node: node + 1000, "words": "p{}x".format}


def table(rows, delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def edge_set(loaded):
    network = loaded.network
    return {frozenset(pair) for pair in network.labels[network.undirected].tolist()}


FURTHER = {
    "ones": lambda row, draw: [1],
    "ratings": lambda row, draw: [draw.randint(1, 5)],
    "weights like ids": lambda row, draw: [draw.randint(1, 40)],
    "fractions": lambda row, draw: [draw.randint(1, 99) / 100],
    "row numbers": lambda row, draw: [row + 1],
    "weights and times": lambda row, draw: [draw.randint(1, 3), 1_600_000_000 + 20 * row],
}


@pytest.mark.many
@pytest.mark.parametrize("further", FURTHER)
@pytest.mark.parametrize("naming", NAMES)
def test_ordinary_lists_need_no_key(read, naming, further):
    draw, name = random.Random(1), NAMES[naming]
    graphs = [nx.path_graph(5), nx.star_graph(30), nx.cycle_graph(12), nx.gnm_random_graph(40, 120, 1)]
    lists = [[(name(u), name(v)) for u, v in sorted(graph.edges)] for graph in graphs]
    for items in (5, 40):
        chosen = sorted({(draw.randrange(30), draw.randrange(items)) for _ in range(90)})
        lists.append([(name(user), 1 + item) for user, item in chosen])
    for edges, delimiter in zip(lists, itertools.cycle(" ,\t;")):
        loaded = read(
            table([[*edge, *FURTHER[further](at, draw)] for at, edge in enumerate(edges)], delimiter)
        )
        as_text = {frozenset(map(str, edge)) for edge in edge_set(loaded)}
        assert as_text == {frozenset(map(str, edge)) for edge in edges if edge[0] != edge[1]}


ROWS = {
    "seconds since 1970": lambda t, u, v: [1_600_000_000 + 7 * t, u, v],
    "ticks and classes": lambda t, u, v: [20 * t, u, v, "1A", "2B"],
    "fractional times": lambda t, u, v: [t / 8, u, v],
    "dates": lambda t, u, v: [f"2020-01-{1 + t % 28:02}", u, v],
    "date and time": lambda t, u, v: ["2020-01-01", f"10:{t % 60:02}:00", u, v],
    "spells": lambda t, u, v: [t / 2, t / 2 + 0.5, u, v],
    "numbered steps": lambda t, u, v: [t + 5000, u, v],
    "relation": lambda t, u, v: [u, ["pp", "pd"][t % 2], v],
    "layers": lambda t, u, v: [u, 1 + t % 2, v, 1 + t % 2, 1],
}


@pytest.mark.many
@pytest.mark.parametrize("rows", ROWS)
@pytest.mark.parametrize("naming", NAMES)
def test_a_reading_that_clearly_fits_is_taken_with_a_note(read, naming, rows, monkeypatch):
    monkeypatch.setattr(sample, "_ROWS", 30)  # so that the larger file is only sampled
    draw, name = random.Random(2), NAMES[naming]
    for nodes, delimiter in ((8, "\t"), (30, ","), (600, " ")):
        pairs = [(name(u), name(v)) for u, v in nx.gnm_random_graph(nodes, 2 * nodes, 1).edges]
        edges = draw.choices(pairs, k=5 * nodes)
        loaded = read(table([ROWS[rows](at // 2, *edge) for at, edge in enumerate(edges)], delimiter))
        assert edge_set(loaded) == set(map(frozenset, edges))
        assert "the ends are read from columns" in loaded.notes[0]


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("i j\na b\nb c\n", {}, "a>b b>c"),
        ("receiver,date,sender\na,x,b\nb,y,c\n", {}, "b>a c>b"),
        ("Alter;Ego\na;b\n", {}, "b>a"),
        ("Node 1,Node 2\na,b\n", {}, "a>b"),
        ("when,sender_id,recipient_id\n5,1,2\n", {}, "1>2"),
        ("tail,head\n1,2\n", {}, "1>2"),
        ("head\trelation\ttail\na\tlikes\tb\n", {}, "a>b"),
        ("# t i j\n1 5 6\n1 6 7\n", {}, "5>6 6>7"),
        ("id,friend,years\n1,2,10\n1,3,4\n2,3,7\n", {}, "1>2 1>3 2>3"),
        ("0,1\na,b\nb,c\n", {}, "a>b b>c"),
        ("\t0\t1\n0\t5\t6\n1\t6\t7\n", {}, "5>6 6>7"),
        ("% sym\n20 1 2\n40 2 3\n60 3 4\n", {}, "20>1 40>2 60>3"),
        ("u v\nv w\n", {}, "u>v v>w"),
        ("u,v,weight\nu,v,2\n", {}, "u>v"),
        ("u v\nu v\nv w\n", {"header": True}, "u>v v>w"),
        ("0,1\n0,1\n1,2\n", {"header": True}, "0>1 1>2"),
        ("Survey\n\nwho,whom\na,b\n", {"header": True}, "a>b"),
        ("source,target\na,b\n", {"header": True}, "a>b"),
        ("from to\nto be\n", {"header": False}, "from>to to>be"),
        ("3 2\na b\nb c\n", {"header": False}, "3>2 a>b b>c"),
        ("1 2 3\n4 5 6\n", {"columns": {"source": 3, "target": 1}}, "3>1 6>4"),
        ("Calls\nat,Who,to whom\nx,a,b\n", {"columns": {"source": "who", "target": "to whom"}}, "a>b"),
        ("source,target,cc\na,b,c\n", {"columns": {"source": 1, "target": "cc"}}, "a>c"),
        ("a b likes it\nb c\n", {"columns": {"source": 1, "target": 2}}, "a>b b>c"),
        ("0 1 1\n1 0 0\n1 0 0\n", {"columns": {"source": 1, "target": 2}}, "0>1 1>0"),
        ("1700000020 1 2\nNA 2 3\n1700000060 2 3\n1700000080 3 4\n1700000099 1 2\n", {}, "1>2 2>3 3>4"),
        ("1 2 #a\n2 3\n3 4 #a #b\n", {}, "1>2 2>3 3>4"),
        ("a\tb\tx y\nb\tc\n", {}, "a>b b>c"),
    ],
)
def test_headers_and_keys(read, links, text, keys, expected):
    assert links(read(text, directed=True, **keys)) == expected


def test_a_header_whose_word_recurs_far_down_is_an_edge(read):
    text = "u v\n" + "".join(f"a{at} a{at + 1}\n" for at in range(300))
    assert (read(text).network.nodes, read(text + "v a0\n").network.nodes) == (301, 303)


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("3 4\n1 2\n2 3\n3 1\n1 2\n", "1-2 1-3 2-3", "is read as the counts"),
        ("3 3\n0 1\n1 2\n2 0\n", "0-1 0-2 1-2", "is read as the counts"),
        ("3,2\na,b\nb,c\n", "a-b b-c", "is read as the counts"),
        ("3 2\n10 20\n20 30\n", "10-20 20-30", "is read as the counts"),
        ("9 2\n1 2 5\n2 3 5\n", "1-2 2-3", "announces 9 nodes; the edges name 3"),
        ("3 3 2\n1 2\n2 3\n", "1-2 2-3", "is read as the counts"),
        ("3 2\n1 2\n3 1\n", "1-2 1-3 2-3", "--set network.header=true"),
        ("3 2\n0 1 1\n1 0 1\n1 2 1\n2 1 1\n", "0-1 1-2", "is read as the counts"),
        ("4 9\n0 1\n1 2\n2 3\n", "0-1 1-2 2-3 4-9", "--set network.header=true"),
    ],
)
def test_a_first_line_of_counts(read, links, text, expected, note):
    loaded = read(text)
    assert links(loaded) == expected
    assert note in "\n".join(loaded.doubts or loaded.notes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2 0\n1 3 2\n1 4 0\n2 3 1\n2 4 0\n3 4 0\n", "1-3:2 2-3:1"),
        ("1 2 0\n1 3 2\n2 1 0\n2 3 0\n3 1 0\n3 2 1\n1 1 NA\n", "1>3:2 3>2:1"),
        ("a,x,1\na,y,0\nb,x,0\nb,y,3\nc,x,0\nc,y,0\n", "a-x:1 b-y:3"),
        ("from,to,Tie\na,b,0.5\nb,c,0.0\n", "a-b:0.5"),
        ("1 2 0\n2 3 1\n1 3 1\n", "1-2:0 1-3:1 2-3:1"),
        ("1 2 0\n1 3 2\n1 4 0\n2 3 1\n2 4 0\n4 5 0\n", "1-2:0 1-3:2 1-4:0 2-3:1 2-4:0 4-5:0"),
    ],
)
def test_a_zero_is_no_edge_only_among_all_pairs_or_under_tie(read, links, weighed, text, expected):
    loaded, plain = read(text, weighted=True), read(text)
    assert weighed(loaded) == expected
    assert links(plain) == links(loaded)
    assert any("left out" in note for note in plain.notes) == (":0 " not in expected)


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("t,i,j,minutes,room\n5,1,2,3.5,7\n", {"weight": "minutes"}, "1-2:3.5"),
        ("source,target,weight,cost\n1,2,3,4\n", {"weight": 4}, "1-2:4"),
        ("7 1 2 9\n", {"source": 2, "target": 3, "weight": 1}, "1-2:7"),
        ("20 1 2 5\n20 2 3 6\n40 1 2 1\n60 3 4 1.5D+00\n", None, "1-2:6 2-3:6 3-4:1.5"),
        ("(1, 2, {'weight': 2})\n", None, "1-2:2"),
    ],
)
def test_the_column_of_weights(read, weighed, text, columns, expected):
    assert weighed(read(text, columns=columns, weighted=True)) == expected


def test_a_column_of_weights_that_is_not_used_gets_a_note(read):
    assert "gives no weights by itself" in read("1 2 3\n", columns={"weight": 3}).notes[0]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("1 2\n", {"columns": {"source": 1, "target": 3}}, "has 2 columns, but network.columns.target is 3"),
        ("1 2\n", {"columns": {"source": "a", "target": 2}}, "no header with a column 'a'"),
        ("ego,alter\n1,2\n", {"columns": {"source": "ego", "target": "altr"}}, "did you mean 'alter'"),
        ("ego,alter\n1,2\n", {"columns": {"source": "ego", "target": 1}}, "names one column twice"),
        ("1 2 3\n", {"columns": {"weight": 2}}, "which is read as an end"),
        (
            "*Vertices 2\n",
            {"columns": {"weight": 2}},
            r"network.columns has no meaning in this format \(Pajek",
        ),
        ("graph [ ]", {"header": False}, "network.header has no meaning"),
        ("20 1 2\n20 2 3\n40 1 2\n60 3 4\n", {"weighted": True}, "has no edge weights"),
        ("from,to,tie\na,b,0\nb,c,NA\n", {}, "line 3: 'NA' does not say whether"),
        ("0 1 1\n1 0 0\n1 0 0\n", {"format": "edgelist"}, "--set network.format=matrix"),
    ],
)
def test_refusals(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)
