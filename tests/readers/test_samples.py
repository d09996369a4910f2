"""Small files of the kinds that are easily misread. EXPECTED.tsv says what each must give."""

import csv
from pathlib import Path

import pytest

from influence_cli.errors import InputError

FOLDER = Path(__file__).parent / "samples"
EXPECTED = {
    row["file"]: row
    for row in csv.DictReader((FOLDER / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t")
}
SAVED = {
    "as it is": str.encode,
    "by Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "by PowerShell": lambda text: (text + "\n").replace("\n", "\r\n").encode("utf-16"),
}


def test_every_sample_is_listed():
    assert {path.name for path in FOLDER.iterdir()} == {*EXPECTED, "EXPECTED.tsv"}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"ig.dot"}))
def test_counts_with_and_without_the_suffix(read, name, saved):
    row, content = EXPECTED[name], SAVED[saved]((FOLDER / name).read_text())
    for called in (name, "network.txt"):
        summary = read(content, called, directed=bool(row["set"]) or None).summary()
        assert (summary["nodes"], summary["edges"]) == (int(row["nodes"]), int(row["edges"]))
        assert summary["directed"] or not row["directed"]


def test_good_files_raise_no_doubt(read):
    good = [name for name, row in EXPECTED.items() if row["must"] != "doubt" and name != "ig.dot"]
    loaded = {
        name: read((FOLDER / name).read_text(), name, directed=bool(EXPECTED[name]["set"]) or None)
        for name in good
    }
    assert [name for name in good if loaded[name].doubts] == []


def test_dot_is_named(read):
    with pytest.raises(InputError, match="looks like Graphviz DOT"):
        read((FOLDER / "ig.dot").read_text())


def test_the_header_of_pandas_gets_a_doubt_whose_key_works(read, links):
    text = (FOLDER / "pd-edges-noindex.csv").read_text()
    assert "--set network.header=true" in read(text).doubts[0]
    assert links(read(text, header=True)) == "10-20 20-30 30-40"


def test_a_header_that_names_only_the_first_columns_costs_no_edge(read, links):
    assert links(read("a,b\n1,2,0.5\n2,3,0.5\n3,4,0.2\n", header=True)) == "1-2 2-3 3-4"
