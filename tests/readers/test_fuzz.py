"""Whatever the bytes, the result is a sound network or our own error."""

import csv
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from influence_cli.errors import InputError
from influence_cli.readers.table import integer_blocks as integers
from influence_cli.readers.table import label_pairs as row_reader
from influence_cli.readers.table import rows as table_rows
from influence_cli.readers.table.token_index import Spans, TokenIndex
from influence_cli.readers.weights.weighing import plain_block
from influence_cli.spec.formats import FORMATS

fuzz = settings(
    derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)


def archives():
    npz, zip_, tar = io.BytesIO(), io.BytesIO(), io.BytesIO()
    scipy.sparse.save_npz(npz, scipy.sparse.csr_array([[0, 1], [0, 0]]))
    with zipfile.ZipFile(zip_, "w") as archive:
        archive.writestr(zipfile.ZipInfo("edges.csv"), "1,2\n")
    with tarfile.open(fileobj=tar, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("out.x"))
    mat, book = io.BytesIO(), io.BytesIO()
    scipy.io.savemat(mat, {"P": {"A": scipy.sparse.csc_array(np.eye(2)), "name": "x"}, "B": np.ones((2, 3))})
    pd.DataFrame({"source": [1], "target": [2]}).to_excel(book)
    binaries = {"mat": mat.getvalue(), "xlsx": book.getvalue()}
    return binaries | {"npz": npz.getvalue(), "zip": zip_.getvalue(), "tar": tar.getvalue()[:1024]}


SAMPLES = {
    "snap": b"# Directed graph\n# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n",
    "konect": b"% bip posweighted\n% 2 2 2\n1 1 2 7\n2 1 1 8\n",
    "gephi": b'Title\n\nSource,Target,Type\n"a, ""b""",c,Directed\nc,d,Undirected\n',
    "bare": b"u;v;w\na;b;0,5\nb;c;1\n",
    "mtx": b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 1 0\n",
    "array": b"%%MatrixMarket matrix array real general\n2 2\n0\n1\n0\n0\n",
    "gml": b'graph [ directed 1 node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 ] ]',
    "graphml": b'<graphml><graph><node id="n0"><data key="name">a</data></node><node id="b"/>'
    b'<edge source="n0" target="b" directed="true"/></graph></graphml>',
    "pajek": b'*Vertices 2\n1 "a"\n*Arcs :1\n1 2 3\n*Edgeslist\n2 1\n*Matrix\n0 1\n1 0\n',
    "networkx": b"1 2 {'weight': 0.5, 'a': [1]}\n2 1 {'weight': np.float64(1.0)}\n",
    "weighted csv": b"source,target,weight,type\n1,2,0.5,directed\n2,1,1,undirected\n1,2,0,directed\n",
    "weighted gml": b"graph [ edge [ source 1 target 2 weight 0.5 ] edge [ source 2 target 1 weight 1 ] ]",
    "weighted graphml": b'<graphml><key id="w" attr.name="weight"><default>1</default></key><graph><edge '
    b'source="a" target="b"><data key="w">0.5</data></edge><edge source="b" target="a"/></graph></graphml>',
    "weighted gexf": b'<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>'
    b'<edge source="a" target="b"><attvalues><attvalue for="0" value="1"/></attvalues></edge></graph></gexf>',
    "weighted pajek": b"*Vertices 2\n*Edges\n1 2 0.5\n*Matrix\n0 1\n0,5 0\n",
    "contacts": b"1700000020 1 2\n1700000040 2 3\n1700000060 1 2\n",
    "counts": b"3 2\n0 1 0.5\n1 2 1\n",
    "pairs": b"ego,alter,tie\n1,2,0\n1,3,1\n2,1,1\n2,3,0\n3,1,0\n3,2,1\n",
    "tuples": b"((0, 0), 'a', {'weight': 1})\n(1, 2, {'weight': 0.5})\n",
    "matrix": b",a,b,c\na,0,1,0\nb,1,0,0.5\nc,0,1,0\n",
    "incidence": b",x,y\na,0,1\nb,1,0\nc,1,1\n",
    "adjlist": b"id,friend1,friend2,friend3\n1,2,3,\n2,1,,\n3,,,\n",
    "sif": b"a\tpp\tb\tc\nb\tpp\tc\nd\n",
    "tgf": b"1 a\n2 b\n#\n1 2 0.5\n",
    "dl": b"dl n=2 format=fullmatrix labels embedded\ndata:\na b\na 0 1\nb 0.5 0\n",
    "dl list": b"dl nr=2 nc=1 format=edgelist2\nrow labels:\na,b\ndata:\n1 1 0.5\n2 1 1\n",
    "json": b'{"directed":true,"nodes":[{"id":1},{"id":[2,0]}],'
    b'"links":[{"source":1,"target":[2,0],"weight":1}]}',
    "gzip": gzip.compress(b"1 2\n", mtime=0),
    "xz": lzma.compress(b"1 2\n"),
} | archives()
PIECES = [bytes([byte]) for byte in b'\n\n \t,;"#%*[]<>/{-.012a\0\xff'] + [b"", b"9" * 25, b"nan", b"1e999"]
EDITS = st.lists(st.tuples(st.integers(0, 1200), st.integers(0, 3), st.sampled_from(PIECES)), max_size=4)
OPTIONS = st.fixed_dictionaries(
    {"directed": st.sampled_from([None, True, False])}
    | dict.fromkeys(["reverse", "simple", "largest_component", "as_chances"], st.booleans())
)


def outcome(read, data, **options):
    try:
        loaded = read(data, **options)
    except InputError as error:
        return str(error)
    network = loaded.network
    assert network.nodes == len(set(network.labels.tolist())) > 0
    assert network.labels.tolist() == sorted(network.labels.tolist())
    for pairs in (network.undirected, network.directed):
        assert pairs.dtype == np.int32
        assert ((pairs >= 0) & (pairs < network.nodes)).all()
    weights = network.weights
    assert (weights is not None) == options.get("weighted", False)
    if weights is not None:
        assert (weights.dtype, weights.shape) == (np.float64, (loaded.summary()["edges"],))
        assert ((weights >= 0) & (weights <= (1 if options.get("as_chances") else np.finfo(float).max))).all()
        weights = weights.tolist()
    edges = network.undirected.tolist(), network.directed.tolist()
    return network.labels.tolist(), edges, weights, loaded.describe()


@pytest.mark.many
@pytest.mark.parametrize("sample", SAMPLES)
@settings(fuzz, max_examples=40)
@given(EDITS, OPTIONS)
def test_damaged_files(read, sample, edits, options):
    data = bytearray(SAMPLES[sample])
    for place, length, piece in edits:
        start = place % (len(data) + 1)
        data[start : start + length] = piece
    outcome(read, bytes(data), **options)
    outcome(read, bytes(data), weighted=True, **options)


@fuzz
@given(st.lists(st.sampled_from(PIECES[:-6]), max_size=30))
def test_random_text(read, pieces):
    outcome(read, b"".join(pieces))
    outcome(read, b"".join(pieces), weighted=True)


@pytest.mark.slow
@fuzz
@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES[:-6]), max_size=30).map(b"".join))
def test_any_bytes_in_any_format(read, data):
    for format in FORMATS:
        outcome(read, data, format=format)


COLUMNS = st.sampled_from([None, {"source": 2, "target": 3}, {"source": "v", "target": 1}, {"weight": 3}])
WORDS = st.sampled_from(
    [*"001112345", "", "a", "b", "u", "v", "tie", "0.5", "NA", "1e999", "20", "->", "(1, 2)"]
)


@pytest.mark.slow
@settings(fuzz, max_examples=100)
@given(st.lists(st.lists(WORDS, min_size=1, max_size=5), max_size=7), st.sampled_from(" \t,"), st.data())
def test_any_table_under_any_keys(read, table, delimiter, data):
    width = data.draw(st.sampled_from([None, 3, 4]))
    text = "".join(delimiter.join((row * 4)[:width] if width else row) + "\n" for row in table)
    keys = {"columns": data.draw(COLUMNS), "header": data.draw(st.sampled_from([None, True, False]))}
    outcome(read, text)
    outcome(read, text, weighted=data.draw(st.booleans()), **keys)


def without_fast_paths(patch):
    patch.setattr(row_reader, "take_integers", lambda *_: np.empty((0, 2), np.int64))
    patch.setattr(row_reader, "split_block", lambda *_: None)


TEXTS = st.sampled_from(
    ["a", "b", "Zoë", "source", "target", "x" * 9, "y" * 70] * 4
    + [
        '"a"',
        '"a, b"',
        '"a ""b"""',
        '""',
        '" a"',
        'a"b',
        '"a',
        " a",
        "a ",
        "a b",
        "a\xa0",
        "",
        "#a",
        "# a",
        "//",
        "{}",
    ]
)
THIRDS = st.sampled_from(
    ["1", "0.5"] * 6 + ["{'weight': 2}", "{}", "{'weight': 2, 'a': 1}", '"3"', "", "1 # y"]
)


@pytest.mark.slow
@settings(fuzz, max_examples=100)
@given(st.lists(st.tuples(TEXTS, TEXTS, THIRDS), max_size=5), st.sampled_from(" \t,;"), st.data())
def test_the_fast_path_for_names_agrees_with_the_row_reader(read, rows, delimiter, data):
    start = data.draw(st.sampled_from([[], [("source", "target", "weight")]]))
    weighted, third = data.draw(st.booleans()), data.draw(st.sampled_from(["1", "{'weight': 1}"]))
    text = "".join(delimiter.join(row) + "\n" for row in start + [("a", "b", third)] * 6 + rows + start)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table_rows, "BLOCK", data.draw(st.sampled_from([1, 30])))
        fast = outcome(read, text, simple=False, weighted=weighted)
        without_fast_paths(patch)
        assert outcome(read, text, simple=False, weighted=weighted) == fast


@pytest.mark.slow
@fuzz
@given(st.lists(st.lists(st.text("abé", min_size=1, max_size=3) | st.text("ab", min_size=7, max_size=70))))
def test_words_are_numbered_as_a_dictionary_would(batches):
    index, expected = TokenIndex(), {}
    numbers = [number for batch in batches for number in index.add(Spans.of(batch)).tolist()]
    words, places = index.tokens()
    given_words = [word for batch in batches for word in batch]
    assert places[numbers].tolist() == [expected.setdefault(word, len(expected)) for word in given_words]
    assert words == list(expected)


@pytest.mark.slow
@fuzz
@given(
    st.lists(st.text("0123456789.", max_size=15) | st.from_regex(r"[0-9]{1,8}\.[0-9]{0,9}", fullmatch=True))
)
def test_decimals_are_rounded_as_python_rounds_them(words):
    found = plain_block("".join(word + "\0" for word in words))
    valid = all(word.count(".") < 2 and word.strip(".") for word in words)
    assert (None if found is None else found.tolist()) == (list(map(float, words)) if valid else None)


CELLS = st.sampled_from(["0", "1", "23", "456"] * 8 + ["07", "-1", "", " 1", "1 ", "#", "x", '"1"', "9" * 19])


@pytest.mark.slow
@settings(fuzz, max_examples=150)
@given(st.lists(st.tuples(CELLS, CELLS, st.sampled_from(["", "", "", " ", "\n"]))), st.sampled_from(" \t,;"))
def test_the_fast_path_agrees_with_the_row_reader(read, rows, delimiter):
    text = "".join(f"{u}{delimiter}{v}{end}\n" for u, v, end in [("1", "2", "")] * 3 + rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table_rows, "BLOCK", 8)
        fast = outcome(read, text, simple=False)
        without_fast_paths(patch)
        assert outcome(read, text, simple=False) == fast


WEIGHTS = st.sampled_from(["1", "0.5", "2e3", "0"] * 8 + ["", " 3", "-1", "0,5", "{}", '"2"', "x", "1 # y"])


@pytest.mark.slow
@settings(fuzz, max_examples=150)
@given(st.lists(st.tuples(CELLS, CELLS, WEIGHTS), max_size=6), st.sampled_from(" \t,;"), st.booleans())
def test_the_fast_path_agrees_on_weights(read, rows, delimiter, header):
    rows = [("source", "target", "weight")] * header + [("1", "2", "3")] * 3 + rows
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table_rows, "BLOCK", 8)
        fast = outcome(read, text, simple=False, weighted=True)
        without_fast_paths(patch)
        assert outcome(read, text, simple=False, weighted=True) == fast


NAMES = st.sampled_from(
    [["1", "2", "30", "400"], ["Al Li", "Núñez, J", 'a "b"', "x;y"], ["ab", "cd", "07", "e"]]
)
PAIRS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=6)


@pytest.mark.slow
@settings(fuzz, max_examples=150)
@given(NAMES, PAIRS, st.sampled_from(" \t,;"), st.data())
def test_a_table_reads_back_as_written(read, names, pairs, delimiter, data):
    edges = [[names[u], names[v]] for u, v in pairs]
    weight = data.draw(st.sampled_from([[], ["2"], ["0.5"], ["0,5"]]))
    rows = [edge + weight for edge in edges]
    if data.draw(st.booleans()) or (delimiter == " " and "x;y" in names):  # else "x;y z" reads two ways
        order = data.draw(st.permutations(range(len(rows[0]))))
        rows = [[row[at] for at in order] for row in [["Source", "Target", "Weight"], *rows]]
        rows = data.draw(st.sampled_from([[], [["A survey"]], [["Ties from A to B"], []]])) + rows
    text = io.StringIO()
    ending = data.draw(st.sampled_from(["\n", "\r\n", " \n", "\n\n", delimiter + "\n"]))
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    # Without a header "x;y,z" reads two ways too, and words above a column of 07s may be a header.
    doubts = {"x;y": "fits too"} if delimiter == "," else {}
    doubts = {} if "Source" in text.getvalue() else doubts | {"07": "read as a header"}
    doubt = next((note for name, note in doubts.items() if name in names), None)
    try:
        loaded = read(text.getvalue().replace("\n", ending), directed=True, simple=False)
    except InputError:
        assert doubt == "fits too"
        return
    if sorted(loaded.network.labels[loaded.network.directed].astype(str).tolist()) != sorted(edges):
        assert doubt
        assert any(doubt in note for note in loaded.notes + loaded.doubts)


@fuzz
@given(st.lists(st.integers(0, 2**63 - 1) | st.integers(0, 20)))
def test_renumbering_is_one_to_one(ids):
    labels, indices = integers.renumber(np.array(ids * 2, np.int64).reshape(-1, 2))
    assert sorted(labels.tolist()) == sorted(set(ids))
    assert labels[indices].ravel().tolist() == ids * 2
