"""Lists of contacts: their times, their windows, and the network of all of them."""

import json
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from influence_cli import InfluenceError
from influence_cli.spec.networks import NetworkFile

TIME = {"time": "t"}


@pytest.fixture
def steps(read):
    """What each step of a file's contacts reads, as "a-b b>c:2"."""

    def steps(text, window=1, columns=TIME, memory=1, **options):
        loaded = read(text, columns=columns, **options)
        keys = NetworkFile(path="", columns=TIME, window=window, memory=memory)
        contacts = loaded.contacts.in_steps(loaded.network, keys)
        sign, labels, found = ">" if contacts.is_directed else "-", loaded.network.labels, []
        for network in map(contacts.at, range(contacts.windows)):
            edges = [f"{u}{sign}{v}" for u, v in labels[np.vstack([network.undirected, network.directed])]]
            if network.weights is not None:
                edges = [f"{edge}:{weight:g}" for edge, weight in zip(edges, network.weights, strict=True)]
            found.append(" ".join(sorted(edges)))
        return found

    return steps


def with_times(times):
    """A file in which the node 0 meets the nodes 1, 2, … at these times."""
    return "source,target,t\n" + "".join(f"0,{node},{time}\n" for node, time in enumerate(times, 1))


@pytest.mark.parametrize(
    ("times", "window", "expected"),
    [
        ((130, 100, 119, 120), 20, ["0-2 0-3", "0-1 0-4"]),
        ((-5, 0, 5), 5, ["0-1", "0-2", "0-3"]),
        (("0", "0.3", "1e-1"), 0.1, ["0-1", "0-3", "", "0-2"]),
        ((0, 1), 0.5, ["0-1", "", "0-2"]),
        ((0, 1), "1/3", ["0-1", "", "", "0-2"]),
        ((0, 1), 1e200, ["0-1 0-2"]),
        ((17 * 10**17, 17 * 10**17 + 999_999_999, 17 * 10**17 + 10**9), 1e9, ["0-1 0-2", "0-3"]),
        (("1700000000.1", "1700000001.099999", "1700000001.1"), 1, ["0-1 0-2", "0-3"]),
        (("2020-03-01", "2020-02-28"), 86400, ["0-2", "", "0-1"]),
        (("2020-03-01 10:00", "2020-03-01T10:09:59.999", "2020-03-01T10:10"), 600, ["0-1 0-2", "0-3"]),
        (("2020-03-01T10:00Z", "2020-03-01T10:30+01:00"), 1800, ["0-2", "0-1"]),
    ],
)
def test_a_contact_falls_in_the_window_of_its_time(steps, times, window, expected):
    assert steps(with_times(times), window) == expected


@pytest.mark.parametrize(("origin", "window"), [("0", "0.1"), ("-7.7", "0.7"), ("1082008561.31", "0.03")])
def test_decimal_times_fall_where_exact_arithmetic_puts_them(read, origin, window):
    times = [Fraction(origin) + Fraction(n, 100) for n in range(3000)]
    loaded = read(with_times(f"{float(time):.2f}" for time in times), columns=TIME)
    contacts = loaded.contacts.in_steps(loaded.network, NetworkFile(path="", columns=TIME, window=window))
    assert contacts.window.tolist() == [(time - times[0]) // Fraction(window) for time in times]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("0 a b\n1 b c\n", {"time": 1}),
        ("a 0 b\nb 1 c\n", {"time": 2}),
        ("t i j\n0 a b\n1 b c\n", TIME),
        ("# t i j\n0 a b\n1 b c\n", TIME),
        ("T;Who;Whom\n0,5;a;b\n1,5;b;c\n", TIME),
        ("x,y,t,z\nb,q,0,a\nc,q,1,b\n", {"source": "z", "target": "x", "time": "t"}),
        ("2020-01-01 10:00:00 a b\n2020-01-01 10:00:01 b c\n", {"time": 1}),
        ("a b 2020-01-01 10:00:00\nb c 2020-01-01 10:00:01\n", {"time": 3}),
        ("source,target,tie,t\na,b,1,0\na,c,0,0\nb,c,1,1\n", TIME),
    ],
)
def test_the_ends_are_found_beside_the_times(steps, text, columns):
    assert steps(text, columns=columns) == ["a-b", "b-c"]


MEETINGS = "t,source,target\n0,a,b\n1,b,a\n1,b,c\n2,a,b\n5,a,c\n"


def test_a_pair_counts_once_unless_its_meetings_add(steps, read, links, weighed):
    assert steps(MEETINGS, 2) == ["a-b b-c", "a-b", "a-c"]
    assert steps(MEETINGS, 2, memory=2) == ["a-b b-c", "a-b b-c", "a-b a-c"]
    assert steps(MEETINGS, 2, simple=False) == ["a-b a-b b-c", "a-b", "a-c"]
    assert steps(MEETINGS, 2, weighted=True) == ["a-b:1 a-b:1 b-c:1", "a-b:1", "a-c:1"]
    assert links(read(MEETINGS, columns=TIME)) == "a-b a-c b-c"
    assert weighed(read(MEETINGS, columns=TIME, weighted=True)) == "a-b:3 a-c:1 b-c:1"


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("t,source,target,minutes\n0,a,b,2\n1,a,b,0.5\n", TIME, ["a-b:2", "a-b:0.5"]),
        ("t,source,target,room,weight\n0,a,b,7,2\n1,a,b,7,3\n", TIME, ["a-b:2", "a-b:3"]),
        ("t,source,target,c1,c2\n0,a,b,3B,3B\n1,a,b,3B,3B\n", TIME, ["a-b:1", "a-b:1"]),
        ("t,source,target,c1,c2\n0,a,b,4,5\n1,a,b,4,5\n", TIME | {"weight": "c2"}, ["a-b:5", "a-b:5"]),
        ("% sym positive\n1 2 4 10\n1 2 5 11\n", {"time": 4}, ["1-2:4", "1-2:5"]),
        ("% sym positive\n1 2 10\n1 2 11\n", {"time": 3}, ["1-2:1", "1-2:1"]),
    ],
)
def test_the_weights_of_contacts(steps, text, columns, expected):
    assert steps(text, columns=columns, weighted=True) == expected


@pytest.mark.parametrize("text", ["weight\n0,a,b,\n1,a,b,\n", "minutes\n0,a,b,NA\n1,a,b,3\n"])
def test_faulty_weights_are_not_taken_for_none(read, text):
    with pytest.raises(InfluenceError, match="line 2: the weight"):
        read(f"t,source,target,{text}", columns=TIME, weighted=True)


def test_direction_and_the_largest_component(steps):
    assert steps(MEETINGS, 2, directed=True) == ["a>b b>a b>c", "a>b", "a>c"]
    assert steps(MEETINGS, 2, directed=True, reverse=True) == ["a>b b>a c>b", "b>a", "c>a"]
    assert steps(MEETINGS + "-2,x,y\n", 2, largest_component=True) == ["", "a-b b-c", "a-b", "a-c"]
    both_ways = "t,source,target\n0,a,b\n0,b,a\n1,b,c\n1,c,b\n"
    assert steps(both_ways, weighted=True) == ["a-b:1", "b-c:1"]
    replies = "% asym\n1 2 1 0\n2 1 1 1\n"
    assert steps(replies, columns={"time": 4}) == ["1>2", "2>1"]


def test_replies_raise_the_doubt_about_direction(read):
    (doubt,) = read(MEETINGS, columns=TIME).doubts
    assert "may be directed" in doubt and "--set network.directed=true" in doubt
    assert not read(MEETINGS, columns=TIME, directed=False).doubts


def test_the_order_of_the_rows_changes_nothing(read):
    rng = random.Random(0)
    rows = [f"{rng.randrange(9)},{rng.randrange(6)},{rng.randrange(6)},{rng.random()}\n" for _ in range(200)]
    found = []
    for _ in range(2):
        rng.shuffle(rows)
        listed = read("t,source,target,weight\n" + "".join(rows), columns=TIME, weighted=True).contacts
        found.append([listed.edge, listed.ticks, listed.weights])
    np.testing.assert_array_equal(*found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_times((1, "", 3)), "line 3: the time is missing"),
        (with_times(("NA", 2)), "line 2: the time is missing"),
        (with_times(("2020-01-01", "")), "line 3: the time is missing"),
        (with_times((1, 2, "noon", "")), "line 4: the time 'noon' is not a number"),
        (with_times((1, "inf")), "line 3: the time 'inf' is not a number"),
        (with_times((1, "1e999")), "line 3: the time is too large"),
        (with_times(("01/02/2020", "02/02/2020")), "line 2: .* neither a number nor an ISO date"),
        (with_times(("2020-01-01", "2020-02-30")), "line 3: the time '2020-02-30' is not an ISO date"),
        (with_times(("2020-01-01", 5)), "line 3: the time '5' is not an ISO date"),
        (with_times(("2020-01-01T10:00", "2020-01-01T11:00Z")), "line 3: .* has a zone"),
        (with_times(('"1,200"', '"1,300"')), "line 2: .* can be read in two ways"),
        ("t source target room\n0 a b x\nb c x\n", "line 3: a field is missing"),
        ("source,target\na,b\n", "no column .*'t'"),
        ("t,source,target\n0,a,a\n", "no contact between two different nodes"),
        ("t,source,target,type\n0,a,b,Directed\n1,b,c,Undirected\n", "(?s)others are not.*directed=true"),
    ],
)
def test_bad_times_are_refused(read, text, message):
    with pytest.raises(InfluenceError, match=message):
        read(text, columns=TIME)


def test_the_times_cannot_also_be_an_end_or_the_weights(read):
    with pytest.raises(InfluenceError, match=r"network\.columns\.time names a column that holds the ends"):
        read(MEETINGS, columns={"time": "source"})
    with pytest.raises(InfluenceError, match="one column twice"):
        read(MEETINGS, columns={"time": "t", "weight": 1}, weighted=True)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (MEETINGS, '"t"'),
        ("source,target,sent\na,b,2020-01-01\nb,c,2020-01-02\n", '"sent"'),
        ("% asym\n1 2 1 1082008561\n3 4 1 1082123439\n", "4"),
        ("source,target,weight\na,b,1\nb,c,2\n", None),
    ],
)
def test_the_note_on_an_ignored_time_names_the_key(read, text, key):
    named = [note.split("network.columns.time = ")[1] for note in read(text).notes if "columns.time" in note]
    assert named == ([key] if key else [])


@pytest.mark.parametrize(
    ("times", "window"),
    [
        (range(31220, 33000, 20), 20),
        ([f"{n / 4}" for n in range(50)], 0.25),
        ([f"2020-01-{day:02}" for day in range(1, 30)], 86400),
        (np.random.default_rng(0).integers(10**7, size=2000), 50_000),
        (np.random.default_rng(0).random(2000), 0.005),
        ([f"2020-01-{day:02} 10:{day:02}:{day**2 % 60:02}" for day in range(1, 30)], 7 * 86400),
        ((5, 5), 1),
    ],
)
def test_a_window_is_suggested(read, times, window):
    assert read(with_times(times), columns=TIME).contacts.summary()["suggested_window"] == window


@pytest.mark.parametrize("window", [1e-7, 1e-300])
def test_too_many_steps_are_refused(steps, window):
    with pytest.raises(InfluenceError, match=r"the limit is 10,000,000\. .* Try network.window = 1,"):
        steps(with_times((0, 1)), window)


def test_info_shows_the_span_and_the_steps(cli):
    Path("m.csv").write_text(MEETINGS + "2,a,b\n9,a,c\n")
    words = "info m.csv --set network.directed=false --set network.columns.time=t"
    assert "6 contacts from 0 to 9\na run needs network.window. Try network.window = 1," in cli(words).out
    shown = cli(f"{words} --set network.window=2").out
    assert "dropped 1 repeated contact\n6 contacts from 0 to 9, in 5 steps of 2\n" in shown
    assert "contacts in a step: 1.2 on average, from 0 to 3; steps without any: 1\n" in shown
    facts = json.loads(cli(f"{words} --set network.window=2 --json").out)
    expected = {"edges": 3, "contacts": 6, "first_time": 0, "last_time": 9, "window": 2, "steps": 5}
    assert facts.items() >= expected.items()
    assert facts["contacts_per_step"] == [3, 1, 1, 0, 1]
