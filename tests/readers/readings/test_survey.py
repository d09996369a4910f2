"""Surveys of nominations, and ids that restart in each group."""

import pytest

from influence_cli.errors import InputError

FRIENDS = {"source": "id", "target": ["friend1", "friend2"]}
VILLAGES = (
    "village,id,age,friend1,friend2\n10,1,30,2,98\n10,2,31,1.0,0\n10,3,32,,\n22,1,33,NA,2\n22,2,34,3,2\n"
)


def test_each_row_is_a_node_and_nominees_without_a_row_are_counted(read, links):
    loaded = read(VILLAGES, columns=FRIENDS, within="village")
    assert loaded.network.labels.tolist() == ["10:1", "10:2", "10:3", "22:1", "22:2"]
    assert links(loaded) == "10:1>10:2 10:2>10:1 22:1>22:2"
    assert (loaded.summary()["nominees_dropped"], loaded.self_loops_dropped, loaded.doubts) == (4, 1, ())


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"reverse": True}, "10:1>10:2 10:2>10:1 22:2>22:1"),
        ({"directed": False}, "10:1-10:2 22:1-22:2"),
        ({"largest_component": True}, "10:1>10:2 10:2>10:1"),
        ({"simple": False}, "10:1>10:2 10:2>10:1 22:1>22:2 22:2>22:2"),
    ],
)
def test_the_other_keys_apply(read, links, keys, expected):
    assert links(read(VILLAGES, columns=FRIENDS, within="village", **keys)) == expected


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("1 2\n2 1 3\n3\n", {"source": 1, "target": [2, 3]}, "1>2 2>1 2>3"),
        ("Class 4\n\nFriend 2;Friend 1;ID\n;Bo;Al Li\nAl Li;;Bo\n", FRIENDS, "Al Li>Bo Bo>Al Li"),
        ('id,friends\n1,"2, 3"\n2,3;9\n3,[]\n', {"source": "id", "target": ["friends"]}, "1>2 1>3 2>3"),
        ('id,friends\n"Li, Al",Bo\nBo,"Li, Al"\nAl,\n', {"source": 1, "target": [2]}, "Bo>Li, Al Li, Al>Bo"),
    ],
)
def test_dialects(read, links, text, columns, expected):
    header = True if text.startswith('id,friends\n"') else None
    assert links(read(text, columns=columns, header=header)) == expected


def test_ids_that_repeat_are_refused_with_the_column_that_tells_them_apart(read, offers):
    with pytest.raises(InputError, match="line 5: node '1' has a row already, on line 2") as refused:
        read(VILLAGES, columns=FRIENDS)
    assert offers(str(refused.value)) == [{"within": "village"}]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "id,friend1,friend2\nAl,Bo,\nBo,al,\n",
            "the nominee 'al' is dropped for want of a row, though 'Al'",
        ),
        ("id,friend1,friend2\n1,101,102\n2,103,1\n", "most nominees have no row"),
    ],
)
def test_nominees_who_may_have_a_row_after_all_raise_a_doubt(read, text, cause):
    [doubt] = read(text, columns=FRIENDS).doubts
    assert cause in doubt


@pytest.mark.parametrize(
    ("text", "within", "expected"),
    [
        ("school,a,b,weight\nx,1,2,3\ny,1,2,4\n", "school", "x:1-x:2:3 y:1-y:2:4"),
        ("7 1 2 3\n8 1 2 4\n", 1, "7:1-7:2:3 8:1-8:2:4"),
        ("from,to,weight\nx:1,y:2,3\n", "school", "x:1-y:2:3"),
    ],
)
def test_within_holds_for_an_edge_list(read, weighed, text, within, expected):
    assert weighed(read(text, within=within, weighted=True)) == expected


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (VILLAGES, {"columns": FRIENDS, "within": "vilage"}, "has no column 'vilage'"),
        (VILLAGES, {"columns": FRIENDS, "within": "village", "weighted": True}, "has no edge weights"),
        (VILLAGES, {"columns": FRIENDS, "format": "matrix"}, "network.columns has no meaning"),
        (VILLAGES, {"format": "survey"}, "a survey needs network.columns"),
        (VILLAGES, {"columns": {"source": "id", "target": ["friend3"]}}, "no column is named 'friend3'"),
        ("from,to\n1,2\n", {"within": "village"}, "has no column 'village'"),
        ("from,to\n1,2\n", {"within": "from"}, "a column that holds the ends"),
        ("*Vertices 2\n", {"within": "village"}, "has no column 'village'"),
        ("from,to\n1,2\n", {"sheet": "a"}, "network.sheet has no meaning"),
    ],
)
def test_a_key_is_never_ignored(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_flags_with_awkward_titles_survive_the_shell(read, links, offers):
    text = "day,true,l'ami: friend 1,l'ami: friend 2\n1,1,2,3\n1,2,3,\n2,3,4,\n2,4,1,\n"
    with pytest.raises(InputError, match="looks like a survey") as refused:
        read(text)
    assert links(read(text, **offers(str(refused.value))[0])) == "1>2 1>3 2>3 3>4 4>1"
