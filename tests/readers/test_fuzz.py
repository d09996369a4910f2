"""Whatever the bytes, the result is a sound network or our own error."""

import csv
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import pytest
import scipy.sparse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from influence_cli.errors import InputError
from influence_cli.readers import edgelist, integers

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
    return {"npz": npz.getvalue(), "zip": zip_.getvalue(), "tar": tar.getvalue()[:1024]}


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


@pytest.mark.parametrize("sample", SAMPLES)
@fuzz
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


CELLS = st.sampled_from(["0", "1", "23", "456"] * 8 + ["07", "-1", "", " 1", "1 ", "#", "x", '"1"', "9" * 19])


@settings(fuzz, max_examples=150)
@given(st.lists(st.tuples(CELLS, CELLS, st.sampled_from(["", "", "", " ", "\n"]))), st.sampled_from(" \t,;"))
def test_the_fast_path_agrees_with_the_row_reader(read, rows, delimiter):
    text = "".join(f"{u}{delimiter}{v}{end}\n" for u, v, end in [("1", "2", "")] * 3 + rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(integers, "BLOCK", 8)
        fast = outcome(read, text, simple=False)
        patch.setattr(edgelist, "take_integers", lambda *_: np.empty((0, 2), np.int64))
        assert outcome(read, text, simple=False) == fast


WEIGHTS = st.sampled_from(["1", "0.5", "2e3", "0"] * 8 + ["", " 3", "-1", "0,5", "{}", '"2"', "x", "1 # y"])


@settings(fuzz, max_examples=150)
@given(st.lists(st.tuples(CELLS, CELLS, WEIGHTS), max_size=6), st.sampled_from(" \t,;"), st.booleans())
def test_the_fast_path_agrees_on_weights(read, rows, delimiter, header):
    rows = [("source", "target", "weight")] * header + [("1", "2", "3")] * 3 + rows
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(integers, "BLOCK", 8)
        fast = outcome(read, text, simple=False, weighted=True)
        patch.setattr(edgelist, "take_integers", lambda *_: np.empty((0, 2), np.int64))
        assert outcome(read, text, simple=False, weighted=True) == fast


NAMES = st.sampled_from(
    [["1", "2", "30", "400"], ["Al Li", "Núñez, J", 'a "b"', "x;y"], ["ab", "cd", "07", "e"]]
)
PAIRS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=6)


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
        assert any(doubt in note for note in loaded.notes)


@fuzz
@given(st.lists(st.integers(0, 2**63 - 1) | st.integers(0, 20)))
def test_renumbering_is_one_to_one(ids):
    labels, indices = integers.renumber(np.array(ids * 2, np.int64).reshape(-1, 2))
    assert sorted(labels.tolist()) == sorted(set(ids))
    assert labels[indices].ravel().tolist() == ids * 2
