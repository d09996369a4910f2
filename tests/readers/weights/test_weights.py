"""Finding the weights in each format, and refusing those that cannot be used."""

import io
import re
import zipfile
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from influence_cli.errors import InputError
from influence_cli.readers import convert_network, read_network
from influence_cli.readers.table import rows as table_rows

MTX = "%%MatrixMarket matrix "
GRAPHML = '<graphml>{}<graph edgedefault="undirected">\n{}</graph></graphml>'
GEXF = '<gexf><graph defaultedgetype="undirected">{}<edges>\n{}</edges></graph></gexf>'
KEY = '<key id="d" for="{}" attr.name="Weight"><default>{}</default></key>'
ATTRIBUTE = '<attributes class="edge"><attribute id="0" title="Weight">{}</attribute></attributes>'
DATA = '<edge source="1" target="2"><data key="d">{}</data></edge>\n'
VALUES = '<edge source="1" target="2"><attvalues>{}</attvalues></edge>\n'
BARE = '<edge source="2" target="3"/>'


def pandas_writes(**options):
    return lambda graph, file: nx.to_pandas_edgelist(graph).to_csv(file, **options)


WRITERS = {
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "pajek": lambda graph, file: nx.write_pajek(only_weights(graph), file),
    "dictionaries": nx.write_edgelist,
    "dictionaries between commas": lambda graph, file: nx.write_edgelist(graph, file, delimiter=","),
    "third column": nx.write_weighted_edgelist,
    "csv": pandas_writes(),
    "semicolons": pandas_writes(sep=";", decimal=",", index=False),
    "tabs": pandas_writes(sep="\t", decimal=",", index=False),
    "unnamed": lambda graph, file: pd.DataFrame(list(graph.edges(data="weight"))).to_csv(file),
    "mtx": lambda graph, file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph)),
    "array": lambda graph, file: scipy.io.mmwrite(file, nx.to_numpy_array(graph)),
    "npz": lambda graph, file: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph)),
}


def only_weights(graph):
    return type(graph)([(u, v, {"weight": weight}) for u, v, weight in graph.edges(data="weight")])


@pytest.mark.many
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("form", WRITERS)
def test_what_other_libraries_write(tmp_path, form, kind):
    random, graph = np.random.default_rng(1), nx.empty_graph(12, kind)
    matrix = form in ("mtx", "array", "npz")
    for u, v in [random.choice(12, 2, replace=False).tolist() for _ in range(60)]:
        weight = (
            int(random.integers(1, 9)) if u % 2 else random.random() * 10.0 ** int(random.integers(-9, 9))
        )
        if not (matrix and graph.has_edge(u, v)):
            graph.add_edge(u, v, note="a, 'weight': 9", weight=weight)
    path = tmp_path / "unnamed"
    with path.open("wb") as file:
        WRITERS[form](graph, file)

    options = {"weighted": True, "simple": False, "directed": graph.is_directed() or None}
    expected = [
        (u, v, w) if graph.is_directed() or u < v else (v, u, w) for u, v, w in graph.edges(data="weight")
    ]
    for loaded in (read_network(path, **options), convert_network(graph, **options)):
        network = loaded.network
        pairs = network.directed if graph.is_directed() else network.undirected
        assert list(zip(*pairs.T.tolist(), network.weights.tolist(), strict=True)) == sorted(expected)
    assert read_network(path).network.weights is None


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("1 2 0\n2 3 1e-3\n3 4 -0\n", "1-2:0 2-3:0.001 3-4:0", "from column 3, the only spare"),
        ("source,target,strength\na,b,2\n", "a-b:2", "from column 'strength'"),
        ("WEIGHT,time,target,source\n2,1999,b,a\n", "a-b:2", "ignored column 'time'"),
        ("Source,Target,Type,Weight\na,b,Directed,2\nc,b,Undirected,3\n", "b-c:3 a>b:2", None),
        ("% asym posweighted\n2 1 5 1082\n", "2>1:5", "ignored column 4"),
        ("% bip posweighted\n1 2 5\n2 1 6\n", "L1-R2:5 L2-R1:6", "bipartite"),
        ("from;to;weight\na;b;1,234\nb;c;0,5\n", "a-b:1.234 b-c:0.5", None),
        ("from;to;weight\na;b;1.234\nb;c;0.5\n", "a-b:1.234 b-c:0.5", None),
        ("from,to,weight\na,b,1.234\n", "a-b:1.234", None),
        ("1 2 {'a': {'weight': 9}, 'Weight': np.float64(2.5), 'b': \"it's {\"}\n", "1-2:2.5", None),
        (MTX + "coordinate real general\n3 3 2\n2 1 0\n3 1 4\n", "3>1:4", "1 stored zero"),
        (MTX + "coordinate real general\n1 2 1\n1 2 4\n", "L1-R2:4", "bipartite"),
        (MTX + "coordinate pattern symmetric\n2 2 1\n2 1 4\n", "1-2:4", "banner says 'pattern'"),
        (MTX + "coordinate real general\n2 2 0\n", "", None),
        ("graph [ edge [ source 1 target 2 value 3 ] ]", "1-2:3", None),
        ("graph [ edge [ source 1 target 2 value -3 Weight 4 graphics [ weight 5 ] ] ]", "1-2:4", None),
        (
            "graph [ edge [ source 1 target 2 weight 1 ] edge [ source 2 target 3 weight 2 directed 1 ]\n"
            "edge [ source 3 target 4 weight 3 directed 0 ] directed 1 ]",
            "3-4:3 1>2:1 2>3:2",
            None,
        ),
        (
            GRAPHML.format(KEY.format("edge", 7), DATA.format(" 2 ") + BARE),
            "1-2:2 2-3:7",
            "default weight, 7",
        ),
        (GEXF.format("", '<edge source="1" target="2" weight="2"/>'), "1-2:2", None),
        (
            GEXF.format(
                ATTRIBUTE.format("<default>7</default>"),
                VALUES.format('<attvalue for="0" value="2"/>') + BARE,
            ),
            "1-2:2 2-3:7",
            "default weight, 7",
        ),
        ("*Vertices 3\n*Arcs\n1 2 2 c Blue\n*Edges\n2 3 0\n", "2-3:0 1>2:2", None),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 0\n2.5 0 0\n", "1>2:1 3>1:2.5", None),
        ("*Vertices 3 1\n*Matrix\n0 4\n", "1-3:4", None),
    ],
)
def test_dialects(read, weighed, text, expected, note):
    loaded = read(text, weighted=True)
    assert weighed(loaded) == expected
    assert [note in each for each in loaded.notes] == [True] * (note is not None)


def test_a_netzschleuder_archive(read, weighed):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("edges.csv", "# source, target, layer, weight\n2,0,1,0.5\n")
        archive.writestr("nodes.csv", "# index, name\n0,a\n1,b\n2,c\n")
    loaded = read(data.getvalue(), weighted=True)
    assert (weighed(loaded), loaded.network.nodes) == ("0-2:0.5", 3)


PLACES = {  # each has a good weight, and then one to fill in on line 4
    "numbers": "# remark\n1 2 1\n\n2 3 {}\n",
    "names": "# remark\na b 1\n\nb c {}\n",
    "csv": 'source,target,weight,remark\na,b,1,"two\nlines"\nb,c,{},\n',
    "dictionary": "\n\n1 2 {{'weight': 1}}\n2 3 {{'weight': {}}}\n",
    "mtx": MTX + "coordinate real general\n3 3 2\n1 2 1\n2 3 {}\n",
    "array": MTX + "array real general\n1 2\n1\n{}\n",
    "gml": "graph [\nedge [ source 1 target 2 weight 1 ]\nedge [ source 2 target 3\nweight {} ] ]",
    "graphml": GRAPHML.format(
        '<key id="d" attr.name="weight"/>\n', DATA.format(1) + DATA.replace('"1"', '"3"')
    ),
    "gexf": GEXF.format(
        "\n", '<edge source="1" target="2" weight="1"/>\n<edge source="2" target="3" weight="{}"/>'
    ),
    "pajek": "*Vertices 3\n*Arcs\n1 2 1\n2 3 {}\n",
    "pajek matrix": "*Vertices 2\n*Matrix\n0 1\n{} 0\n",
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("word", "problem"),
    [
        ("-2", "-2 is negative"),
        ("nan", "not a number"),
        ("heavy", "not a number|expected . numbers"),
        ("1_0", "not a number|expected . numbers"),
        ("1e999", "not finite"),
        ("1.5", "1.5 is above 1"),
    ],
)
def test_a_bad_weight_is_refused_with_its_line(read, place, word, problem):
    assert read(PLACES[place].format(0.5), weighted=True, as_chances=True).network.weights.min() == 0.5
    with pytest.raises(InputError, match=f"line 4: .*({problem})"):
        read(PLACES[place].format(word), weighted=True, as_chances=word == "1.5")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n", "no edge weights; put them in a third column"),
        ("1,2,\n2,3,\n", "no edge weights; put them in a third column"),
        (",source,target\n0,a,b\n", "no edge weights; put them in a column named 'weight'"),
        ("1 2 {'colour': 2}\n", "no edge weights"),
        (MTX + "coordinate pattern general\n2 2 1\n1 2\n", "no edge weights"),
        ("graph [ edge [ source 1 target 2 ] ]", "no edge weights"),
        (GRAPHML.format(KEY.format("node", 7), BARE), "no edge weights"),
        (GEXF.format("", BARE), "no edge weights"),
        ("*Vertices 2\n*Edges\n1 2 c Blue\n", "no edge weights"),
        ("source,target,Timestamp\na,b,5\n", "line 1: the only spare column is 'Timestamp'"),
        ("a b NA\nc d 1\n", "line 1: the only spare column is 'NA'"),
        ("source,target,x,y\na,b,5,6\n", "line 1: any of the columns 'x', 'y'"),
        ("source,target,weight,Weight\na,b,5,6\n", "line 1: .*could both be 'weight'"),
        ("source,target,weight\na,b,1\nb,c,\n", "line 3: the weight is missing"),
        ("source,target,weight\na,b,1\nb,c\n", "line 3: the weight is missing"),
        ("source target weight time\n1 2 1 7\n2 3  8\n", "line 3: a field is missing"),
        ("1 2 {'weight': 2}\n2 3 {}\n", "line 2: the weight is missing"),
        ("1 2 {'weight': 2}\n2 3 {'weight': 1\n", "line 2: .*not a number"),
        ("1 2 1\n2 3 inf\n", "line 2: the weight is not finite"),
        ("1 2 1\n3 3 -1\n", "line 2: the weight -1 is negative"),
        ("a;b;2\nb;c;1,234\n", "line 2: .*two ways; write 1234 .* or 1,2340"),
        ("a;b;2\nb;c;1.234\n", "line 2: .*two ways"),
        ("a;b;0,5\nb;c;1.234\n", "line 2: .*mix points and commas"),
        ("a;b;2\nb;c;1.234,5\n", "line 2: .*separator of thousands"),
        ("1 2 1e308\n1 2 1e308\n", "overflows"),
        ("1 2 1e308\n1 3 1e308\n", "overflows"),
        (MTX + "coordinate complex general\n2 2 1\n1 2 1 1\n", "line 3: a weight is one real number"),
        (MTX + "coordinate real skew-symmetric\n2 2 1\n2 1 1\n", "line 3: .*mirror image is negative"),
        (
            "graph [ edge [ source 1 target 2 weight 1 ]\nedge [ source 2 target 3 value 1 ] ]",
            "line 2: .*missing",
        ),
        ("graph [\nedge [ source 1 target 2 weight 1 weight 2 ] ]", "line 2: this edge has several weights"),
        (GRAPHML.format('<key id="d" attr.name="weight"/>', DATA.format(1) + BARE), "line 3: .*missing"),
        (GRAPHML.format(KEY.format("edge", 7), DATA.format("")), "line 2: .*missing"),
        (GRAPHML.format(KEY.format("edge", -7), BARE), "line 1: .*negative"),
        (GRAPHML.format(KEY.format("edge", 7) + KEY.format("all", 8), BARE), "line 1: .*differs"),
        (GEXF.format("", '<edge source="1" target="2" weight="2"/>\n' + BARE), "line 3: .*missing"),
        (
            GEXF.format(ATTRIBUTE.format(""), VALUES.format('<attvalue for="0" value="2" start="1"/>' * 2)),
            "line 2: this edge has several weights",
        ),
        ("*Vertices 3\n*Edges\n1 2 2\n2 3\n", "line 4: .*missing"),
        ("*Vertices 3\n*Edges\n1 2 2\n*Arcslist\n2 3\n", "line 5: .*missing"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, weighted=True)
    assert read(text).network.weights is None


@pytest.mark.parametrize("delimiter", " \t,;")
def test_each_column_that_could_hold_the_weights_is_offered(read, delimiter):
    text = "1 2 5 x 7\n2 3 6 y 8\n".replace(" ", delimiter)
    with pytest.raises(
        InputError, match="line 1: any of the columns 3, 4, 5 could hold the weights"
    ) as refused:
        read(text, weighted=True, columns={"source": 1, "target": 2})
    assert re.findall("--set (.*)", str(refused.value)) == [
        "network.columns.weight=3",
        "network.columns.weight=5",
    ]


@pytest.mark.parametrize("tail", ["", '"3" 5 1\n'])
def test_line_numbers_survive_the_fast_path(read, monkeypatch, tail):
    monkeypatch.setattr(table_rows, "BLOCK", 64)
    with pytest.raises(InputError, match="line 901: the weight -1 is negative"):
        read("1 2 1\n\n# remark\n" * 300 + "3 4 -1\n" + "1 2 1\n" * 50 + tail, weighted=True)


@pytest.mark.parametrize("place", PLACES)
def test_ignored_weights_name_the_key_that_uses_them(read, place):
    assert any("network.weighted = true" in note for note in read(PLACES[place].format(2)).notes)


def test_graphs_may_hold_any_real_number(weighed):
    weights = [np.int8(2), Fraction(1, 4), Decimal("0.1"), np.float32(0.5)]
    graph = nx.Graph([(0, at + 1, {"Weight": weight}) for at, weight in enumerate(weights)])
    assert weighed(convert_network(graph, weighted=True)) == "0-1:2 0-2:0.25 0-3:0.1 0-4:0.5"


@pytest.mark.parametrize(("values", "expected"), [(np.int8([100, 100]), "0>1:200"), ([0.1, 0.2], "0>1:0.3")])
def test_values_stored_in_one_place_are_one_entry(weighed, values, expected):
    matrix = scipy.sparse.coo_array((values, ([0, 0], [1, 1])), shape=(2, 2))
    loaded = convert_network(matrix, weighted=True, simple=False)
    assert weighed(loaded) == expected
    assert "as SciPy does" in loaded.notes[0]


@pytest.mark.parametrize("graph", [nx.empty_graph(2), scipy.sparse.csr_array((2, 2))])
def test_without_edges_no_weight_is_missing(graph):
    loaded = convert_network(graph, weighted=True)
    assert (loaded.network.weights.tolist(), loaded.summary()["total_weight"]) == ([], 0)


def second_edge(**data):
    return nx.MultiDiGraph([("a", "b", {"weight": 1}), ("b", "c", data)])


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (second_edge(), "edge 'b' → 'c': the weight is missing"),
        (second_edge(weight=-1), "edge 'b' → 'c': .*negative"),
        (second_edge(weight="1"), "edge 'b' → 'c': .*not a number but a str"),
        (second_edge(weight=np.nan), "edge 'b' → 'c': .*not a number"),
        (second_edge(weight=10**400), "edge 'b' → 'c': .*not finite"),
        (second_edge(weight=2), "edge 'b' → 'c': .*above 1"),
        (nx.Graph([(1, 2, {"cost": 1})]), "no edge weights.*the edges have 'cost'"),
        (scipy.sparse.csr_array([[0, 1], [-1, 0]]), "edge 1 → 0: .*negative"),
        (scipy.sparse.csr_array([[0, 1, np.inf]]), "edge L0 – R2: .*not finite"),
        (
            scipy.sparse.coo_array(([0.6, 0.6], ([0, 0], [1, 1])), shape=(2, 2)),
            "edge 0 → 1: .*1.2 is above 1",
        ),
        (scipy.sparse.csr_array([[False, True]]), "no edge weights"),
        (scipy.sparse.csr_array([[0, 1j]]), "complex"),
    ],
)
def test_refused_objects(graph, message):
    with pytest.raises(InputError, match=message):
        convert_network(graph, weighted=True, as_chances=True)
