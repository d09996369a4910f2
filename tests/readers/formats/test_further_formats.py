"""Matrices as text, adjacency lists, SIF, TGF, UCINET DL, JSON, MATLAB files and workbooks."""

import io
import json
import struct
import zipfile
import zlib

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from influence_cli.errors import InputError
from influence_cli.readers import convert_network, read_network


def r_table(graph, path):
    nx.to_pandas_adjacency(graph).to_csv(path, sep=" ", index_label=False, quoting=2)


def write_sif(graph, path):
    rows = (
        [node, "pp", *others] if others else [node]
        for node, *others in map(str.split, nx.generate_adjlist(graph))
    )
    path.write_text("".join("\t".join(row) + "\n" for row in rows))


def write_tgf(graph, path):
    ids = {node: at for at, node in enumerate(graph, 1)}
    edges = (f"{ids[u]} {ids[v]} {weight}" for u, v, weight in graph.edges(data="weight"))
    path.write_text("\n".join([*(f"{at} {node}" for node, at in ids.items()), "#", *edges]))


def write_dl(graph, path):
    matrix = nx.to_pandas_adjacency(graph).to_csv(sep=" ")
    path.write_text(
        f"DL N={len(graph)}\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nLABELS EMBEDDED\nDATA:\n{matrix}"
    )


# By format: writers that keep the labels, and whether the file says that it is directed.
WRITERS = {
    "pandas": ("matrix", lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path)),
    "no index": ("matrix", lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, index=False)),
    "German": (
        "matrix",
        lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, sep=";", decimal=","),
    ),
    "R": ("matrix", r_table),
    "savetxt": ("matrix", lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph))),
    "adjlist": ("adjlist", nx.write_adjlist),
    "sif": ("sif", write_sif),
    "tgf": ("tgf", write_tgf),
    "dl": ("dl", write_dl),
    "node-link": (
        "json",
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
    ),
    "links": (
        "json",
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
    ),
    "Cytoscape": (
        "json",
        lambda graph, path: path.write_text(json.dumps(nx.cytoscape_data(graph), indent=1)),
    ),
    "dense": ("mat", lambda graph, path: scipy.io.savemat(path, {"A": nx.to_numpy_array(graph)})),
    "sparse": (
        "mat",
        lambda graph, path: scipy.io.savemat(
            path, {"Problem": {"A": nx.to_scipy_sparse_array(graph), "name": "x"}}, do_compression=True
        ),
    ),
    "sheet": ("xlsx", lambda graph, path: nx.to_pandas_adjacency(graph).to_excel(path, engine="openpyxl")),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_round_trip(tmp_path, writer, directed):
    (format, write), path = WRITERS[writer], tmp_path / ("a.xlsx" if writer == "sheet" else "a.dat")
    graph = nx.relabel_nodes(nx.gnm_random_graph(14, 16, seed=3, directed=directed), "n{:02}".format)
    nx.set_edge_attributes(graph, {edge: (at + 1) / 4 for at, edge in enumerate(graph.edges)}, "weight")
    write(graph, path)
    if format not in ("mat", "xlsx") and directed:  # as Windows saves it
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))

    says_direction, weighted = format not in ("adjlist", "sif", "tgf"), format not in ("adjlist", "sif")
    options = {"weighted": weighted, "directed": None if says_direction else directed}
    expected = convert_network(graph, weighted=weighted).network
    for named in (None, format):
        loaded = read_network(path, format=named, **options)
        labels = {"savetxt": range(14), "dense": range(1, 15), "sparse": range(1, 15)}.get(writer, graph)
        assert (loaded.formats[0], loaded.network.labels.tolist()) == (format, list(labels))
        for part in ("undirected", "directed", "weights"):
            np.testing.assert_array_equal(getattr(loaded.network, part), getattr(expected, part))


def test_an_incidence_matrix_round_trip(tmp_path):
    graph = nx.davis_southern_women_graph()
    women, events = graph.graph["top"], graph.graph["bottom"]
    frame = pd.DataFrame(nx.bipartite.biadjacency_matrix(graph, women, events).toarray(), women, events)
    frame.to_csv(tmp_path / "a.csv")
    frame.replace(0, None).to_excel(tmp_path / "a.xlsx")
    expected = convert_network(graph).network
    for name in ("a.csv", "a.xlsx"):
        network = read_network(tmp_path / name).network
        assert network.labels.tolist() == expected.labels.tolist()
        assert network.undirected.tolist() == expected.undirected.tolist()


@pytest.mark.parametrize(
    ("text", "format", "nodes", "expected"),
    [
        ("Friends;;;\n;;;\n;Al;Bo;Cy\nAl;-;1;0,5\nBo;1;-;\nCy;;;-\n", "matrix", 3, "Al>Bo Al>Cy Bo>Al"),
        (",c,a,b\na,0,0,1\nb,1,0,0\nc,NA,0,0\n", "matrix", 3, "a>b b>c"),
        ('"","X7","Al.Li","b"\n"7",0,1,0\n"Al Li",0,0,0\n"b",0,0,0\n', "matrix", 3, "7>Al Li"),
        ("id,5,6,7\n5,0,1,0\n6,0,0,1\n7,0,0,0\n", "matrix", 3, "5>6 6>7"),
        ("a FALSE TRUE FALSE\nb TRUE FALSE FALSE\nc FALSE FALSE FALSE\n", "matrix", 3, "a-b"),
        (",a,b,c\na,0,1,1\nb,0,0,1\n", "matrix", 3, "a>b a>c b>c"),
        (",a,b\na,0,1\nb,1,0\n", "matrix", 2, "a-b"),
        ("name,e1,e2,e3\nAl,1,0,0\nBo,1,1,0\nCy,0,0,0\n", "incidence", 6, "Al-e1 Bo-e1 Bo-e2"),
        (",0,1\n0,1,0\n1,1,1\n2,0,1\n", "incidence", 5, "L0-R0 L1-R0 L1-R1 L2-R1"),
        ("1: 2 3\n2: 3\n4:\n", "adjlist", 4, "1-2 1-3 2-3"),
        ("1\t2,3\n2\t1\n3\t1\n", "adjlist", 3, "1-2 1-3"),
        ('node,neighbours\n1,"[2, 3]"\n4,[]\n', "adjlist", 4, "1-2 1-3"),
        (
            "Class 4,,\nname,friend1,friend2\nAl Li,Bo,Cy\nBo,Cy,\nCy,NA,NA\n",
            "adjlist",
            3,
            "Al Li-Bo Al Li-Cy Bo-Cy",
        ),
        ("id,age,alter1,alter2\n1,30,2.0,3\n2,31,3.0,\n", "adjlist", 3, "1-2 1-3 2-3"),
        ('name,friends\nAl,"Bo, Cy"\nBo,"Li, Di"\n', "adjlist", 4, "Al-Bo Al-Cy Bo-Li, Di"),
        ("# directed\n1,2,3\n2,3,\n3,,\n", "adjlist", 3, "1>2 1>3 2>3"),
        (",V1,V2,V3\n1,5,6,1\n2,6,7,1\n", "edgelist", 3, "5-6 6-7"),
        ("id,gene1,gene2\n1,a,b\n2,b,c\n", "edgelist", 3, "a-b b-c"),
        ("4\n2\n0 1\n1 2\n", "edgelist", 3, "0-1 1-2"),
        ("Al Li;pp;Bo;Cy\nBo;pp;Cy;\nDi;;;\n", "sif", 4, "Al Li-Bo Al Li-Cy Bo-Cy"),
        ('1 Al Li\n2 "Bo"\n3\n#\n1 2 likes\n', "tgf", 3, "Al Li-Bo"),
        ("1 2\n2 3\n3 1\n#\n1 2\n", "edgelist", 3, "1-2 1-3 2-3"),
        ('dl n=3\nlabels:\na,b,"c d"\ndata:\n0 1 0 0\n0 2 0 0 0\n', "dl", 3, "a>b b>c d"),
        ("dl n = 4, format = nodelist1\nlabels embedded:\ndata:\na b c\nB c\n", "dl", 4, "a>b a>c b>c"),
        ("dl n=3 format=el1\ndata:\n1 2 0\n2 3\n", "dl", 3, "2>3"),
        ("dl n=3 format=lowerhalf diagonal=absent\ndata:\n1\n0 1\n", "dl", 3, "1-2 2-3"),
        ("dl n=2 nm=2\nmatrix labels:\nx y\ndata:\n0 1 0 0\n0 0 1 0\n", "dl", 2, "1-2"),
        ("dl nr=1, nc=2\nrow labels:\na\ncolumn labels:\nx y\ndata:\n0 1\n", "dl", 3, "a-y"),
        ("DL\nN=2\nROW LABELS:\na b\nCOLUMN LABELS:\na b\nDATA:\n0 1\n0 0\n", "dl", 2, "a>b"),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            "json",
            2,
            "a-b",
        ),
        ('{"directed": true, "edges": [{"source": [0, 1], "target": 2.0}]}', "json", 2, "(0, 1)>2"),
        ('[{"source": "a", "target": "b"}]', "json", 2, "a-b"),
    ],
)
def test_dialects(read, links, text, format, nodes, expected):
    for content in (text, text.replace("\n", "\r\n").encode("utf-8-sig")):
        loaded = read(content)
        assert (loaded.formats, loaded.network.nodes, links(loaded)) == ((format,), nodes, expected)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", {}, "looks like a matrix"),
        (",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", {"format": "matrix"}, "line 3: expected 4 fields but found 3"),
        (",x,y,z\na,x,0,0\nb,1,1,0\nc,0,1,0\nd,0,1,1\ne,0,0,1\n", {}, "looks like a matrix"),
        (",name,a,B,c\n0,a,0,1,0\n1,b,1,0,1\n2,c,0,1,0\n", {}, "a faulty row or label"),
        ("0 1 0 1\n1 0 1 0\n0 1 0 1\n", {"format": "matrix"}, "3 rows of 4 values"),
        (",a,b\na,0,NA\nb,1,0\n", {}, "line 2: the entry 'NA' is no number"),
        (",a,b\na,0,1\nb,-1,0\n", {"weighted": True}, "line 3: the weight -1 is negative"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", {}, "seems to hold sums"),
        (",x,y\na,0,1\na,1,0\n", {"format": "incidence"}, "several rows are labelled 'a'"),
        ("1 2 3\n2\n3\n", {"weighted": True}, "has no edge weights"),
        ("a #b\n#b a\n", {"format": "adjlist"}, "line 2: is this a comment"),
        ("a pp b\nb c\n", {"format": "sif"}, "line 2: expected a source, a relation and a target"),
        ("1 a\n#\n1 2\n", {"format": "tgf"}, "line 3: .*'2', which is never declared"),
        ("dl n=2\ndata:\n0 1 1\n", {}, "end before the matrix is complete"),
        ("dl n=2\ndata:\n0 1 1 0\n1\n", {}, "line 4: the matrix is complete"),
        ("dl n=2 format=edgelist1\ndata:\n1 3\n", {}, "line 3: '3' is no node number"),
        ("dl n=2 format=blockmatrix\ndata:\n", {}, "format 'blockmatrix' is not read"),
        (f"dl n={10**12}\ndata:\n", {}, "limit"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', {}, "edge 1 names node '2'"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', {}, "declared twice"),
        ('{"links": [{"source": "\\ud800", "target": 1}]}', {}, "not JSON that can be read"),
        ('{"nodes": [], "adjacency": []}', {}, "NetworkX's adjacency JSON"),
        ('{"nodes": [\n', {}, "line 2: not valid JSON"),
        pytest.param('{"a":' * 10**5, {}, "limit", id="deep JSON"),
        ("1 2\n", {"format": "mat"}, "not a MATLAB file"),
        ("1 2\n", {"format": "xlsx"}, "damaged"),
    ],
)
def test_refusals(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for place, value in cells.items():
            sheet[place] = value
    book.save(data)
    return data.getvalue()


def rewritten(data, change):
    """The archive with `change` made to the XML of its sheets."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if "worksheets/" in member else old.read(member))
    return result.getvalue()


EDGES = {"B2": "Survey", "B4": "From", "C4": "To", "B5": "Li, Al", "C5": 7, "B6": 7.0, "C6": "Zoë"}


def test_the_sheet_of_a_workbook(read, links):
    loaded = read(workbook(people={"A1": "name", "B1": "age"}, answers=EDGES))
    assert (links(loaded), loaded.formats) == ("7-Li, Al 7-Zoë", ("xlsx", "edgelist"))
    assert "read the sheet 'answers', and not 'people'" in loaded.notes
    assert links(read(workbook(a={"A1": 1, "B1": 2, "C1": 3}), format="adjlist")) == "1-2 1-3"
    with pytest.raises(InputError, match="has the sheets 'a', 'b'"):
        read(workbook(a=EDGES, b=EDGES))
    with pytest.raises(InputError, match="sheet 'a', line 7: '#DIV/0!' stands for a missing label"):
        read(workbook(a=EDGES | {"B7": "x", "C7": "#DIV/0!"}))


@pytest.mark.parametrize("cell", ["#REF!", "=1+0"])
def test_a_formula_without_a_value_is_no_zero(read, links, cell):
    cells = {"B1": "a", "C1": "b", "A2": "a", "B2": 0, "A3": "b", "B3": 1, "C3": 0}
    assert links(read(workbook(a=cells))) == "b>a"
    for format, message in ((None, "has a faulty row"), ("matrix", "line 2: the entry '#(REF!|N/A)'")):
        with pytest.raises(InputError, match=message):
            read(workbook(a=cells | {"C2": cell}), format=format)


@pytest.mark.slow
def test_the_limits_cover_workbooks(read):
    with pytest.raises(InputError, match="the limit is 100,000,000 cells"):
        read(workbook(a={"XFC1048576": 1, "XFD1048576": 2}))
    with pytest.raises(InputError, match="sheet 'a': the cell XFD1048576 has a stray value"):
        read(workbook(a=EDGES | {"XFD1048576": 1}))
    with pytest.raises(InputError, match="expands to over"):
        read(rewritten(workbook(a=EDGES), lambda xml: xml + b" " * (20 << 20)))


def mat(**variables):
    data = io.BytesIO()
    scipy.io.savemat(data, variables)
    return data.getvalue()


def test_the_variable_of_a_matlab_file(read, links, weighed):
    arc = np.array([[0, 1], [0, 0]])
    assert links(read(mat(network=arc, similarity=np.ones((2, 2)), size=2, title="x"))) == "1>2"
    assert links(read(mat(B=np.array([[0, 1, 0], [0, 0, 1]]) > 0))) == "L1-R2 L2-R3"
    assert weighed(read(mat(E=np.array([[1, 2, 0.5], [2, 5, 1]])), weighted=True)) == "1-2:0.5 2-5:1"
    with pytest.raises(InputError, match="holds the matrices 'x', 'y'"):
        read(mat(x=arc, y=arc))
    with pytest.raises(InputError, match="variable 'A', edge 1 → 2: the weight -1 is negative"):
        read(mat(A=-arc), weighted=True)


def test_the_limits_cover_matlab_files(read):
    bomb = zlib.compress(bytes(40 << 20))
    with pytest.raises(InputError, match="expands to over"):
        read(mat() + struct.pack("<II", 15, len(bomb)) + bomb)


def test_the_key_sheet(read, links):
    book = workbook(
        **{"2019": {"A1": 1, "B1": 2}, "Wave 2": {"A1": 3, "B1": 4}, "far": EDGES | {"Z900000": 1}}
    )
    assert [links(read(book, sheet=title)) for title in ("2019", "wave 2")] == ["1-2", "3-4"]
    with pytest.raises(InputError, match=r"has nothing named 'wave3'.*2019, Wave 2"):
        read(book, sheet="wave3")
    with pytest.raises(
        InputError, match=r"""--set 'network.sheet="2019"'\n.*--set 'network.sheet="Wave 2"'$"""
    ):
        read(book)
    assert links(read(mat(P={"x": np.eye(2)[::-1]}, y=np.ones((2, 2))), sheet="P.x")) == "1-2"


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c,Total\na,0,1,0,1\nb,0,0,1,1\nc,1,0,0,1\nTotal,1,1,1,3\n",
        "name,age,a,b,c\na,30,0,1,0\nb,41,0,0,1\nc,52,1,0,0\nSource: own data,,,,\n",
        ",a,b,c\na,\\,x,\nb,,\\,x\nc,x,,\\\n",
        '"a" "b" "c"\n"a" X 1 0\n"b" 0 X 1\n"c" 1 0 X\n',
    ],
)
def test_a_matrix_is_what_its_labels_frame(read, links, text):
    for format in (None, "matrix"):
        loaded = read(text, format=format)
        assert (links(loaded), loaded.doubts) == ("a>b b>c c>a", ())


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"key": key} for key in "abc"], "edges": [{"undirected": True}, {}]},
        {"graphs": [{"nodes": dict.fromkeys("abc"), "edges": [{"directed": False}, {}]}]},
    ],
)
def test_an_edge_in_json_may_have_its_own_direction(read, weighed, document):
    edges = document.get("graphs", [document])[0]["edges"]
    edges[0] |= {"source": "a", "target": "b", "weight": 1}
    edges[1] |= {"source": "c", "target": "b", "weight": 2}
    edges.reverse()
    assert weighed(read(json.dumps(document), weighted=True)) == "a-b:1 c>b:2"
