"""The node table, alone and together with the other keys."""

import io

import pandas as pd
import pytest

from influence_cli.errors import InputError


@pytest.fixture
def with_table(read, tmp_path):
    def with_table(edges, table, **options):
        (tmp_path / "people").write_text(table)
        return read(edges, node_table=tmp_path / "people", **options)

    return with_table


def values(loaded, title):
    column = loaded.node_table.attribute(title)
    return dict(
        zip(loaded.network.labels.tolist(), (column.texts[code] for code in column.codes), strict=True)
    )


@pytest.mark.parametrize(
    "table",
    [
        "age,node,id\n33,3,1\n31,1,2\n32,2,3\n",
        "age;ID\n33;3.0\n31;1.0\n32;2.0\n",
        "age,ego\n33,3\n31,1\n32,2\n",
        "person age\n3 33\n1 31\n2 32\n",
    ],
)
def test_it_adds_the_nodes_without_edges_and_gives_attributes_in_the_networks_order(with_table, links, table):
    loaded = with_table("ego,alter\n2,1\n", table)
    assert (links(loaded), values(loaded, "Age"), loaded.doubts) == ("1-2", {1: "31", 2: "32", 3: "33"}, ())


def test_a_list_of_names_needs_no_header(with_table):
    assert with_table("a b\n", "b\na\nc\n").network.labels.tolist() == ["a", "b", "c"]


def test_a_node_without_a_row_is_an_error_only_if_an_attribute_is_used(with_table):
    loaded = with_table("1 2\n2 3\n", "id,age\n1,31\n2,32\n")
    assert (loaded.network.nodes, loaded.doubts) == (3, ())
    with pytest.raises(InputError, match="has no row for node '3'"):
        loaded.node_table.attribute("age")


def test_attributes_follow_the_largest_component_and_errors_name_the_files_line(with_table):
    loaded = with_table("2 3\n", "id,age\n1,x\n3,old\n2,32\n", largest_component=True)
    assert values(loaded, "age") == {2: "32", 3: "old"}
    with pytest.raises(InputError, match="line 3: age = 'old' is not a number"):
        loaded.node_table.attribute("age").numbers()


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,name\n1,a\n2,b\n3,c\n", "it adds '1', '2', '3' as new nodes"),
        ("node\na\nb\nC\n", "'c' has no row"),
        ("node\na\nb\nc\nTotal\n", "it adds 'Total'"),
    ],
)
def test_labels_that_do_not_match_raise_a_doubt(with_table, table, cause):
    [doubt] = with_table("a b\nb c\n", table).doubts
    assert cause in doubt


def test_a_node_has_one_row(with_table):
    with pytest.raises(InputError, match="line 3: node '1' has a row already, on line 2"):
        with_table("1 2\n", "id\n1\n1.0\n")


def test_a_survey_is_its_own_node_table(read, tmp_path):
    text = "id,room,pupil,friend,age\n91,a,1,2,11\n92,a,2,,12\n93,b,1,,13\n"
    columns = {"source": "pupil", "target": ["friend"]}
    loaded = read(text, columns=columns, within="room", node_table=tmp_path / "network")
    assert values(loaded, "age") == {"a:1": "11", "a:2": "12", "b:1": "13"}


def test_a_workbook_may_hold_both_the_edges_and_the_nodes(read, tmp_path):
    data = io.BytesIO()
    with pd.ExcelWriter(data) as book:
        pd.DataFrame({"id": [7], "source": ["a"], "target": ["b"]}).to_excel(
            book, sheet_name="x", index=False
        )
        pd.DataFrame({"name": list("abc"), "age": [1, 2, 3]}).to_excel(book, sheet_name="y", index=False)
    assert values(read(data.getvalue(), node_table=tmp_path / "network"), "age") == {
        "a": "1",
        "b": "2",
        "c": "3",
    }


def test_more_nodes(read):
    assert read("1 2\n", more_nodes=["2", 0]).network.labels.tolist() == [0, 1, 2]
