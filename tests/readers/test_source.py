"""Compression, archives, limits, and files that must not run code or reach other files."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest

from influence_cli.errors import InputError
from influence_cli.readers import read as reading
from influence_cli.readers import read_network


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def npz(**arrays):
    data = io.BytesIO()
    np.savez(data, **arrays)
    return data.getvalue()


@pytest.mark.parametrize("codec", [gzip, bz2, lzma])
def test_compression_is_told_by_content(read, links, codec):
    data = codec.compress(b"1 2\n") + codec.compress(b"2 3\n")
    assert links(read(data)) == "1-2 2-3"
    with pytest.raises(InputError, match="damaged or cut short"):
        read(data[:-6])


def test_a_konect_archive(read, links):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:bz2") as tar:
        for name, content in {
            "x/README.x": b"Hello",
            "x/ent.x": b"a\nb",
            "x/out.x": b"% asym\n2 1\n",
        }.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    assert links(read(data.getvalue())) == "2>1"


def test_a_netzschleuder_archive_keeps_isolated_nodes(read, links):
    nodes = '# index, name, _pos\n0,a,"array([1, 2])"\n1,b,"x"\n2,c,"x"\n'
    loaded = read(zipped({"edges.csv": "# source, target\n2,0\n", "nodes.csv": nodes, "gprops.csv": "x"}))
    assert (loaded.network.labels.tolist(), links(loaded)) == ([0, 1, 2], "0-2")


def test_an_archive_of_several_networks_is_refused(read):
    with pytest.raises(InputError, match=r"archive of 'a\.edges', 'b\.edges'; unpack"):
        read(zipped({"a.edges": "1 2", "b.edges": "1 2", "readme.html": ""}))


def test_missing_files_and_folders(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_network(path)


@pytest.mark.parametrize(
    "content",
    [
        lambda: gzip.compress(b"1 2\n" * 2**18) * 2000,
        lambda: f"%%MatrixMarket matrix coordinate pattern general\n{10**12} {10**12} 0\n",
        lambda: f"*Vertices {10**12}\n",
        lambda: npz(format="coo", shape=[10**12] * 2, row=[0], col=[1], data=[1]),
        lambda: "graph [" + " a [" * 10**5,
        lambda: "<graphml>" + "<a>" * 10**5,
        lambda: "1 " * 10**6,
    ],
)
def test_limits_refuse_before_allocating(read, content):
    content = content()
    import scipy.sparse  # noqa: F401 (not to be counted)

    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_running_out_of_memory_is_our_error(read, monkeypatch):
    monkeypatch.setattr(reading, "clean", lambda *_: np.empty(2**60, np.uint8))
    with pytest.raises(InputError, match="too large for the memory"):
        read("1 2")


def test_xml_entities_are_refused(read, tmp_path):
    (tmp_path / "other").write_text("<node id='a'/>")
    for definition in (f'SYSTEM "{(tmp_path / "other").as_uri()}"', '"text"'):
        with pytest.raises(InputError, match="entities are not read"):
            read(f"<!DOCTYPE graphml [<!ENTITY e {definition}>]><graphml><graph>&e;</graph></graphml>")


def test_pickles_are_not_loaded(read, tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "touched").touch, ()

    for data in (pickle.dumps(Touch()), npz(format=np.array([Touch()]))):
        with pytest.raises(InputError, match=r"pickle|save_npz"):
            read(data)
    assert not (tmp_path / "touched").exists()


@pytest.mark.parametrize(("indices", "indptr"), [([7], [0, 1, 1]), ([0], [0, 10**6, 0])])
def test_npz_indices_are_checked(read, indices, indptr):
    with pytest.raises(InputError, match="not a sparse matrix"):
        read(npz(format="csr", shape=[2, 2], data=[1], indices=indices, indptr=indptr))
