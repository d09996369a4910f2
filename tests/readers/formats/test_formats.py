import networkx as nx
import pytest
import scipy.io
import scipy.sparse

from influence_cli.errors import InputError
from influence_cli.readers import convert_network, read_network

MTX = "%%MatrixMarket matrix "
GRAPHML = '<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/>{}</graph></graphml>'


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", ["gml", "graphml", "gexf", "pajek", "mtx", "array", "npz"])
def test_what_other_libraries_write(tmp_path, form, directed):
    graph = nx.gnm_random_graph(30, 25, seed=1, directed=directed)
    matrix, path = nx.to_scipy_sparse_array(graph), tmp_path / "unnamed"
    with path.open("wb") as file:
        if form == "npz":
            scipy.sparse.save_npz(file, matrix)
        elif form in ("mtx", "array"):
            scipy.io.mmwrite(file, matrix if form == "mtx" else matrix.toarray())
        else:
            getattr(nx, f"write_{form}")(graph, file)
    found, expected = read_network(path).network, convert_network(graph).network
    assert (found.labels - (form in ("mtx", "array"))).tolist() == list(range(30))
    assert found.undirected.tolist() == expected.undirected.tolist()
    assert found.directed.tolist() == expected.directed.tolist()
    assert len(found.directed if directed else found.undirected) == 25


@pytest.mark.parametrize(
    ("text", "nodes", "expected"),
    [
        ("%MatrixMarket matrix coordinate pattern symmetric \n% x\n\n4 4 2\n2 1\n \n3 1\n", 4, "1-2 1-3"),
        (MTX + "coordinate real general\n3 3 2\n2 1 -0.5\n3 1 0\n", 3, "2>1"),
        (MTX + "coordinate complex hermitian\n2 2 1\n2 1 0 1\n", 2, "1-2"),
        (MTX + "coordinate pattern general\n1 2 1\n1 1\n", 3, "L1-R1"),
        (MTX + "coordinate pattern general\n2 2 0\n", 2, ""),
        (MTX + "array integer skew-symmetric\n3 3\n0\n4\n0\n", 3, "1-3"),
        (
            'Creator "x"\ngraph\n[ # remark\n edge [ source 1 target 0 ] edge [ source 1 target 0 ]\n'
            'node [ id 0 label "a [&amp;&copy]" graphics [ id 9 ] ] node [ id 1 label "Zo&#235;" ]\n'
            "node [ id 2 ] directed 1 ]",
            3,
            "Zoë>a [&&copy]",
        ),
        ('graph [ node [ id 5 label "x" ] node [ id 6 label "x" ] edge [ source 5 target 6 ] ]', 2, "5-6"),
        (
            GRAPHML.format(
                '<node id="c"/><edge source="b" target="a"/><edge source="c" target="a" directed="true"/>'
            ),
            3,
            "a-b c>a",
        ),
        (
            '\n<?xml version="1.0"?><graphml><key id="v" attr.name="name"/><graph edgedefault="directed">'
            '<node id="n0"><data key="v">x</data></node><node id="n1"><data key="v">y</data></node>'
            '<edge source="n1" target="n0"/></graph></graphml>',
            2,
            "y>x",
        ),
        (
            '<gexf><graph defaultedgetype="directed"><nodes><node id="0" label="a"/><node id="1" label="b"/>'
            '<node id="2" label="c"/></nodes><edges><edge source="1" target="0"/>'
            '<edge source="2" target="1" type="mutual"/></edges></graph></gexf>',
            3,
            "b-c b>a",
        ),
        ('*Network x\n% remark\n*Vertices 3\n2 "Al Li" 0.1 0.2\n1 b\n*Arcs\n*Edges\n1 2 3.5', 3, "Al Li-b"),
        ("*vertices 4\n*Arcslist\n1 2 3\n4\n*Edgeslist\n4 2 3\n", 4, "2-4 3-4 1>2 1>3"),
        ('*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "helps"\n2 3\n', 3, "1>2 2>3"),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 0\n2 0\n0\n", 3, "1>2 3>1"),
        ("*Vertices 3\n*Colours\nred\n*Edgeslist\n1 -2 3\n", 3, "1-2 1-3"),
        (MTX + "coordinate real general\n2 2 2\n1 2 1.5D-01\n2 1 0d0\n", 2, "1>2"),
        (MTX + "coordinate real general\n% 3 3 2\n1 2 5\n2 3 1\n", 3, "1>2 2>3"),
        ("graph [ node [ id 01 ] node [ id 02 ] edge [ source 01 target 02 ] ]", 2, "01-02"),
        ("graph [ node [ id 01 ] node [ id 2 ] node [ ] edge [ source 1 target +2 ] ]", 3, "1-2"),
        (
            '<gexf><graph defaultedgetype="undirected"><edge source="b" target="a" type="1"/></graph></gexf>',
            2,
            "a-b",
        ),
        ("*Vertices 3 1\n*Matrix\n0 1\n", 3, "1-3"),
        ("*Network x\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n", 2, "1-2"),
    ],
)
def test_dialects(read, links, text, nodes, expected):
    for content in (text, text.replace("\n", " \r\n").encode("utf-16")):
        loaded = read(content)
        assert (loaded.network.nodes, links(loaded)) == (nodes, expected)


def test_a_symmetric_matrix_stays_mutual_when_directed(read, links):
    assert links(read(MTX + "coordinate pattern symmetric\n2 2 1\n2 1\n", directed=True)) == "1>2 2>1"


def test_name_and_format_choose_the_reader(read, links):
    text = "3 3 1\n1 2 1\n"
    assert read(text, "x.mtx").network.nodes == 3
    assert read(text, "x.mtx", format="edgelist").self_loops_dropped == 1
    with pytest.raises(InputError, match="did you mean 'graphml'"):
        read(text, format="grafml")


@pytest.mark.parametrize(
    "text",
    [
        MTX + "coordinate real symmetric\n2 2 1\n2 1 3\n",
        "graph [ edge [ source 1 target 2 value 3 ] ]",
        GRAPHML.format('<edge source="a" target="b"><data key="weight">3</data></edge>'),
        "*Vertices 2\n*Edges\n1 2 3\n",
    ],
)
def test_weights_get_a_note(read, text):
    [note] = read(text).notes
    assert "weights are ignored" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "coordinate pattern general\n3 3 2\n1 2\n", "line 2: .*announces 2 entries, but 1 follow"),
        (MTX + "coordinate pattern general\n3 3 2\n1 2\n\n0 1\n", "line 5: '0 1' is no place"),
        (MTX + "coordinate pattern general\n3 3 1\n1.5 2\n", "line 3: '1.5 2' is no place"),
        (MTX + "coordinate pattern general\n3 3 2\n1 2\n1 x\n", "line 4: expected 2 numbers"),
        (MTX + "coordinate pattern general\n1 2\n", "line 2: expected the size line"),
        (MTX + "coordinate pattern symmetric\n2 3 0\n", "must be square"),
        (MTX + "coordinate real general\n3 3 1\n2 1,000 5\n", "line 3: expected 3 numbers"),
        (MTX + "sparse\n", "banner"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: .*'2', which is never declared"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: node '1' is declared twice"),
        ("graph [\nnode [ id 1\nnode [ id 2 ] ] ]", "line 3: this node is not directly inside"),
        ("graph [\nedge [ source 1 ] ]", "line 2: this edge has no target"),
        ("graph [\nnode [ id 1 ]", "line 1: the list 'graph' is never closed"),
        ("graph [ ]\ngraph [ ]", "line 2: a second graph"),
        (GRAPHML.format("\n<hyperedge/>"), "line 2: <hyperedge> is not read"),
        (GRAPHML.format("\n")[:-9], "line 2: not valid XML"),
        (GRAPHML.format("</graph><graph>"), "a second graph"),
        ("<!DOCTYPE html><html></html>", "'html', not GraphML"),
        ("*Vertices 2\n*Edges\n0 1\n", "line 3: '0' is no vertex number from 1 to 2"),
        ('*Vertices 2\n1 "a\n', "line 2: unpaired quote"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "line 2: expected 2 × 2 values, found 3"),
        ("*Vertices 2\n*Events\n", "line 2: unknown section"),
        ("*Vertices 2\n*Network y\n*Vertices 2\n", "line 3: a second network"),
        ("*Vertices 2\n*Edgs\n1 2\n", "line 2: unknown section"),
        (MTX + "coordinate pattern general\n% 3 3 2\n1 2\n", "line 3: expected the size line"),
        ("/* a */\n// b\nstrict graph {\ngraph [a=b];\n}", "looks like Graphviz"),
        ("c remark\np edge 2 1\ne 1 2\n", "looks like DIMACS"),
        ("4 4\n2 3\n1 3\n1 2 4\n3\n", "looks like METIS"),
        ("a 1\nb {}\nb 0\n", "looks like NetworkX's multiline"),
        ("LEDA.GRAPH\nstring\n", "looks like LEDA"),
        ("*Node data\nID\na\n", "looks like Netdraw VNA"),
        ("nodedef>name VARCHAR\n", "looks like GDF"),
        (b"PAR1\x15\x04", "is a Parquet table"),
        (b"\xd0\xcf\x11\xe0", r"old \(.xls\)"),
        (b"MATLAB 7.3 MAT-file", "version 7.3"),
        ("digraph G {\na -> b\n}", "looks like Graphviz"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
