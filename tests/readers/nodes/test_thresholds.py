import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from influence_cli.errors import InputError
from influence_cli.readers.nodes.thresholds import read_thresholds


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_thresholds(tmp_path / "t.csv")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "node,on,off\nZoë,0.07,0.5\nb,0.25,\n",
        "Thresholds on and off, per node\r\n\r\nOFF;Node;On\r\n0,5;Zoë;0,07 \r\n;;\r\n;b;0,25\r\n",
        "node on off\nZoë 7e-2 1/2\nb .25 1\n",
        "# node\tphi_on\tphi_off\nZoë\t7%\t50 %\nb\t25%\t\n",
        ',node,on,off,age\n0,"Zoë","0,07",0.5,31\n1,b,0.25,1,40\n',
    ],
)
def test_dialects(read, text, encoding):
    table = read(text, encoding)
    assert table.records.nodes.texts == ["Zoë", "b"]
    assert (table.on.tolist(), table.off.tolist()) == ([0.07, 0.25], [0.5, 1.0])


def test_a_sample_has_no_labels(read):
    table = read("on\n0,5\n0,25\n")
    assert (table.records, table.on.tolist(), table.off.tolist()) == (None, [0.5, 0.25], [1, 1])
    with pytest.raises(InputError, match="add a column 'node'"):
        table.for_nodes(None, 2)


def test_rows_are_matched_by_label(read):
    table = read("node,on,off\n9,0.9,1\n1,0.1,0.6\n0,0,0.5\n")
    assert [each.tolist() for each in table.for_nodes(None, 2)] == [[0, 0.1], [0.5, 0.6]]
    assert table.for_nodes(np.array([1, 9]), 2)[0].tolist() == [0.1, 0.9]
    with pytest.raises(InputError, match=r"no row for node 'x'.*rows for '9', '0' match no node"):
        table.for_nodes(np.array(["1", "x"], object), 2)


def test_text_rows_match_integer_nodes(read):
    table = read("node,on\nx,0.5\n1,0.1\n0,0.2\n")
    assert table.for_nodes(None, 2)[0].tolist() == [0.2, 0.1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,on,off\n\na,0.6,0.5\n", "line 3: on = 0.6 is above off = 0.5"),
        ("node,on\na,0.1\na,0.1\n", "line 3: node 'a' has a row already, on line 2"),
        ("node,on\na,nan\n", "line 2: on = 'nan' is not a number"),
        ("node,on\na,\n", "line 2: on = '' is not a number"),
        ("node,on,off\na,0,20\n", "line 2: off = '20' is not from 0 to 1"),
        ("node,on\na,-0.1\n", "line 2: on = '-0.1' is not from 0 to 1"),
        ("node,on\n,0.1\n", "line 2: the label is missing in column 'node'"),
        ("node,on\na,0,5\n", "line 2: expected 2 columns but found 3"),
        ("node,on,of\na,0.1,0.5\n", "line 1: unknown column 'of', and no column 'off'"),
        ("id,on,off\na,0.1,0.5\n", "line 1: unknown column 'id', and no column 'node'"),
        (",on,off\na,0.1,0.5\n", "line 2: the first column has no name"),
        ("node,on,ON\na,0.1,0.2\n", "line 1: columns 'on' and 'ON'"),
        ("0.1,0.5\n", "no header"),
        ("node,on\n", "no rows"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


PIECES = ["node", "on", "off", "0", "1", ".5", "e9", "/", "%", "-", *',,;\t "#\n\n']


@settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(["", "on\n", "node;on;off\n"]), st.lists(st.sampled_from(PIECES), max_size=20))
def test_any_text_gives_valid_thresholds_or_our_error(read, header, pieces):
    try:
        table = read(header + "".join(pieces))
    except InputError:
        return
    assert ((table.on >= 0) & (table.on <= table.off) & (table.off <= 1)).all()
