"""One mistake gives one error, which names it, and gives it without a long wait."""

import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli import InfluenceError, Spec, load_spec
from influence_cli.spec import reading
from influence_cli.spec.ranges import resolve_range
from influence_cli.text.fields import exact
from tests.support import ROOT

SPECS = [
    *(tomllib.loads(path.read_text("utf-8")) for path in sorted((ROOT / "configs").glob("*.toml"))),
    {"network": {"kind": "power-law", "kmax": 30}, "sweep": {"exponent": "2:3:1"}},
    {"network": {"kavg": 4}, "response": {"kind": "sis", "recovery": 3}, "time": {"continuous": True}}
    | {"sweep": {"infection": [2, 3]}},
]


def errors(data):
    try:
        Spec(**data)
    except InfluenceError as error:
        return str(error).splitlines()
    return []


def slips(spec):
    """The spec with one key misspelt, one key above its section, one kind left out, or one range spoilt."""
    for name, table in spec.items():
        rest = {key: value for key, value in spec.items() if key != name}
        yield rest | {name + name[-1]: table}
        for key, value in table.items() if isinstance(table, dict) else ():
            others = {other: table[other] for other in table if other != key}
            if name == "sweep":
                yield rest | {name: others | {key: "9:1"}}
            else:
                yield rest | {name: others, key: value}
            if key == "kind" and others:
                yield rest | {name: others}
            elif key not in str(spec.get("response", {}).get("turn_on")):  # a formula could have any name
                yield rest | {name: others | {key + key[-1]: value}}


@pytest.mark.slow
def test_one_slip_gives_one_error():
    found = [errors(data) for spec in SPECS for data in slips(spec)]
    assert not any(map(errors, SPECS))
    assert sum(map(len, found)) > 300
    assert [lines for lines in found if len(lines) > 1] == []


def test_a_second_mistake_is_not_hidden_by_the_first():
    lines = errors({"networkk": {"kavg": 3}, "response": {"kind": "sis", "infectionn": 0.1}, "alpha": 2})
    assert {line.split(":")[0] for line in lines} == {
        "networkk",
        "response.infectionn",
        "response.recovery",
        "alpha",
    }


def test_items_that_are_wrong_alike_count_once():
    (line,) = errors({"network": {"kind": "degrees", "probabilities": [-1] * 50}})
    assert line.endswith("[0]: must be at least 0 (got -1); likewise 49 more in that list")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", "network:\n__kavg: 3"),
        ("s.yaml", "network:\n  kavg:_3"),
        ("s.yaml", "alpha: 1\nengine:_dense"),
        ("s.yaml", "# a_b _\nengine:_dense"),
        ("s.toml", "[network]\nkavg_= 3"),
        ("s.json", '{"engine":\n_"dense"}'),
    ],
)
@pytest.mark.parametrize(("space", "called"), [("\xa0", "no-break space"), ("\u200b", "zero width space")])
def test_a_space_that_is_not_one_is_named(name, text, space, called):
    Path(name).write_text(text.replace("_", space), "utf-8")
    with pytest.raises(InfluenceError, match=f"^{name}: line 2: has a {called} [^\n]*$"):
        load_spec(name)
    Path(name).write_text(text.replace("_", " "))
    load_spec(name)


def test_such_a_space_is_not_blamed_in_a_comment_or_a_name():
    Path("s.yaml").write_text("alpha: 2 #\xa0\nnetwork: {kind: file, path: my\xa0net.txt}", "utf-8")
    with pytest.raises(InfluenceError, match="alpha: must be at most 1"):
        load_spec("s.yaml")


@pytest.fixture
def short_texts_only(monkeypatch):
    """The parsers take seconds for each megabyte."""
    for name in ("_toml", "_yaml"):

        def parse(text, real=getattr(reading, name)):  # noqa: B008
            assert len(text) < 20_000
            return real(text)

        monkeypatch.setattr(reading, name, parse)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "start", "item", "count", "end", "message"),
    [
        ("s.toml", "a = [", "1, ", 2_000_000, "1]", "more than the 2,000,000 values"),
        ("s.toml", "a = [", "{a=''},", 1_000_001, "]", "more than the 2,000,000 values"),
        ("s.yaml", "a: [", "[0,1],", 700_000, "]", "more than the 2,000,000 values"),
        ("s.yaml", "a:\n", "- [a,b]\n", 666_667, "", "more than the 2,000,000 values"),
        ("s.toml", "[sweep]\nkavg = [", "1,", 1_000_000, "1]", "from 1 to 1,000,000 values"),
        ("s.yaml", "sweep:\n kavg:\n", " - 1\n", 1_000_001, "", "from 1 to 1,000,000 values"),
        ("s.yaml", "network: {kind: degrees, probabilities: [", "0,", 10**6, "1]}", "at most 1,000,000"),
    ],
)
def test_a_spec_past_a_limit_is_refused_unparsed(short_texts_only, name, start, item, count, end, message):
    Path(name).write_text(start + item * count + end)
    with pytest.raises(InfluenceError, match=f"^[^\n]*{message}[^\n]*$"):
        load_spec(name)


def test_commas_in_comments_and_strings_are_no_values():
    Path("s.toml").write_text(f"# {',' * 2_100_000}\nengine = 'dense'")
    assert load_spec("s.toml").engine == "dense"


NUMBERS = ", ".join(map(str, [*range(-3, 20), 0.1, -2.5e-7, "1E3"]))
DASHES = "".join(f"  - {number}\n" for number in NUMBERS.split(", "))


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (reading._toml, f"a = [{NUMBERS}]\nb = [[{NUMBERS},\n{NUMBERS}, 'x', {NUMBERS},], 1]"),
        (reading._toml, f"a = '[{NUMBERS}]'\nb = [{NUMBERS}]"),
        (reading._toml, f"a = [ # 1, {NUMBERS},\n{NUMBERS}]"),
        (reading._toml, f"a = [{NUMBERS}, 1_0, {NUMBERS}, 1979-05-27]"),
        (reading._yaml, f"a: &a [{NUMBERS}]\nb: *a\nc:\n{DASHES}  - x\n{DASHES}"),
        (reading._yaml, f"a: {NUMBERS}\nb: |\n{DASHES}"),
        (reading._yaml, f"a:\n{DASHES}    goes on"),
        (reading._yaml, f"a: {{x, {NUMBERS}}}"),
    ],
    ids=range(8),
)
def test_long_lists_read_as_the_parser_reads_them(parse, text):
    assert repr(reading._parse_quickly(text, parse)) == repr(parse(text))


def test_an_error_after_a_long_list_has_its_own_line():
    Path("s.yaml").write_text(f"a:\n{DASHES}a: 1")
    with pytest.raises(InfluenceError, match="line 28: the key 'a' is given twice"):
        load_spec("s.yaml")


@settings(max_examples=200)
@given(st.floats(-1e50, 1e50) | st.integers(-(10**45), 10**45), st.sampled_from([str, None]))
def test_listed_numbers_are_rounded_exactly(number, written):
    item = written(number) if written else number
    assert repr(resolve_range("kavg", [item])[0]) == repr(float(exact(item)))


@pytest.mark.parametrize("kind", ["sir", "SIR", "s-i-r", "seir", "sirs", "seis", "seirs", "sird", "siqr"])
def test_an_epidemic_with_more_states_is_not_taken_for_sis(kind, cli):
    assert "two states" in cli("example", kind).err
    spec = {"network": {"kavg": 4}, "response": {"kind": kind, "recovery": 1}, "sweep": {"infection": "0:1"}}
    (line,) = errors(spec)
    assert "two states" in line and "'cascade' gives the final size" in line and "'sis'" not in line


@pytest.mark.parametrize(("kind", "advice"), [("si", "recovery = 0"), ("siss", "did you mean 'sis'?")])
def test_names_near_sis_that_have_two_states(kind, advice):
    (line,) = errors({"network": {"kavg": 4}, "response": {"kind": kind}})
    assert line.endswith(advice)
