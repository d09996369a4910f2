"""The one reader of tables whose rows are about nodes."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from influence_cli.errors import InputError
from influence_cli.readers.nodes.records import read_records
from influence_cli.readers.table import rows as table_rows

STATES = pd.DataFrame({"node": ["Zoë", "Li, Al", "Zoë"], "time": [1.5, 2, None], "state": [0, 1, 1]})


def workbook(**sheets):
    data = io.BytesIO()
    with pd.ExcelWriter(data) as book:
        for title, frame in sheets.items():
            frame.to_excel(book, sheet_name=title, index=False)
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        (tmp_path / "t").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(tmp_path / "t", *args, **options)

    return read


def texts(column):
    return [column.texts[code] for code in column.codes]


SAVED = {
    "CSV": lambda: STATES.to_csv(index=False),
    "with an index": STATES.to_csv,
    "German Excel": lambda: ("Wave 1;;\n;;\n" + STATES.to_csv(index=False, sep=";", decimal=",")).encode(
        "cp1252"
    ),
    "R": lambda: STATES.to_csv(sep=" ", index_label=False, quoting=2, na_rep="NA"),
    "UTF-16": lambda: ("# made up\r\n" + STATES.to_csv(index=False, sep="\t").title()).encode("utf-16"),
    "gzip": lambda: gzip.compress(STATES.to_csv(index=False).encode()),
    "workbook": lambda: workbook(codebook=pd.DataFrame({"a": [1], "b": [2]}), states=STATES),
}


@pytest.mark.parametrize("saved", [*SAVED, "pandas"])
def test_every_way_to_save_a_table(read, saved):
    options = {"node": "node", "required": ["time"], "optional": ["state", "run"]}
    records = read_records(STATES, **options) if saved == "pandas" else read(SAVED[saved](), **options)
    assert texts(records.nodes) == ["Zoë", "Li, Al", "Zoë"]
    assert list(records.columns) == ["time", "state"]
    np.testing.assert_array_equal(records.columns["time"].numbers(), [1.5, 2, np.nan])
    assert records.columns["time"].is_missing().tolist() == [False, False, True]
    assert records.node_indices(np.array(["Bo", "Zoë"], object), 2).tolist() == [1, -1, 1]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("age,id\n30,7\n31,8\n", ["7", "8"]),
        ("name,state\nAl Li,ID\nBo,WA\n", ["Al Li", "Bo"]),
        ("name\nAl Li\nBo Wu\nCy Ng\n", ["Al Li", "Bo Wu", "Cy Ng"]),
        ("id\nAl Li\nBo\n", ["Al Li", "Bo"]),
        ("Class 4, spring\n\nname,age\nAl,9\nBo,10\n", ["Al", "Bo"]),
        ("7 a\n8 b\n", ["7", "8"]),
    ],
)
def test_the_column_of_labels(read, text, labels):
    assert texts(read(text).nodes) == labels


def test_ids_within_groups(read):
    assert texts(read("village,id\n10,1\n10.0,2.0\n22,1\n", within="Village").nodes) == [
        "10:1",
        "10:2",
        "22:1",
    ]
    assert texts(read("node\n10:1\n", within="village").nodes) == ["10:1"]


def test_a_number_format_is_undone_only_if_the_nodes_are_integers(read):
    records = read("node\n1.0\n2.0\n")
    assert records.node_indices(None, 3).tolist() == [1, 2]
    assert records.node_indices(np.array(["2.0", "1.0"], object), 2).tolist() == [1, 0]


@pytest.mark.parametrize("odd", ["", "# a remark\n", ",\n", '"two\nlines",1\n'])
def test_an_error_names_its_line_whichever_reader_took_the_block(read, monkeypatch, odd):
    monkeypatch.setattr(table_rows, "BLOCK", 40)
    text = "node,time\n" + ("a,1\n" * 20 + odd) * 3 + "b,soon\nc,2\n"
    with pytest.raises(InputError, match=f"line {text.count(chr(10)) - 1}: time = 'soon' is not a number"):
        read(text, required=["time"]).columns["time"].numbers()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("node,tme\na,1\n", {"required": ["time"]}, "line 1: no column is named 'time'; did you mean 'tme'"),
        ("node,time\n", {}, "no rows below its header"),
        ("", {}, "has no rows"),
        ("node,time\n1,1\nNA,2\n", {}, "line 3: 'NA' stands for a missing label"),
        ("node,time\n1,1\n1.23457E+11,2\n", {}, "line 3: .* a spreadsheet has rounded"),
        ("node,time\n1,1\n", {"within": "village"}, "has no column 'village'"),
        ("node,village\n1,a\n2,\n", {"within": "village"}, "line 3: the column 'village' .* has no value"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "text", ['node,time\na,"1,200"\n', "node;time\na;1.200\n", "node;time\nb;0,5\na;1.5\n"]
)
def test_a_number_that_can_be_read_in_two_ways_is_refused(read, text):
    with pytest.raises(InputError, match=r"in column 'time', the number '1[.,]"):
        read(text, required=["time"]).columns["time"].numbers()


def test_of_several_sheets_with_the_columns_none_is_guessed(read):
    book = workbook(early=STATES, late=STATES[:1])
    assert len(read(book, required=["time"], sheet="late")) == 1
    with pytest.raises(InputError, match="has the sheets 'early', 'late'"):
        read(book, required=["time"])
