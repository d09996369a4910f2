import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli import InfluenceError, Spec, load_spec
from influence_cli.cli.options import make_spec
from influence_cli.spec.model import as_dict

TEXTS = {
    "toml": '# é\ndesign = "PR"\n[network]\nnodes = 1e4\n'
    '[response]\nkind = "thresholds"\non = 0.2\n[sweep]\nk_avg = "1:30"\n',
    "yaml": "%YAML 1.1\n---\n# é\ndesign: p-r\nnetwork:\n  nodes: 1e4\n"
    "response: {kind: thresholds, on: 0.2}\nsweep:\n  k_avg: 1:30\n",
    "json": '{"design": "p_r",\n"network": {"nodes": 1e4},\n'
    '"response": {"kind": "thresholds", "on": "1/5"},\n"sweep": {"kavg": "1:30"}}\n',
}
MEANT = Spec(response={"kind": "thresholds", "on": 0.2}, sweep={"kavg": "1:30:1/3"})


def load(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(text.encode(encoding))
    return load_spec(name)


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", " \t\n\n"])
def test_a_spec_means_the_same_however_it_was_saved(suffix, encoding, newline):
    assert load(f"s.{suffix}", TEXTS[suffix].replace("\n", newline), encoding) == MEANT


def test_yaml_labels_stay_as_written():
    assert load("s.yml", "engine: dense\ninitial: {active: [007, no, 1:30]}").initial.active == (
        "007",
        "no",
        "1:30",
    )


def test_paths_are_relative_to_the_spec_but_flags_to_the_working_folder(tmp_path):
    spec = load("study/s.yaml", "network: {kind: file, path: n.txt}")
    assert spec.network.path == str(tmp_path / "study" / "n.txt")
    assert make_spec(Path("study/s.yaml"), ["network.path=1e3"]).network.path == str(tmp_path / "1e3")


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 20}]\n" for i in range(9))


@pytest.mark.many
@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.toml", "alpha = 1\nalpha = 0.5\n", "given twice (at line 2"),
        ("s.yaml", "alpha: 1\nalpha: 0.5", "line 2: the key 'alpha' is given twice"),
        ("s.json", '{"alpha": 1, "alpha": 0.5}', "'alpha' is given twice"),
        ("s.toml", "[sweep]\nkavg = 1:100\n", "kavg = 1:100; text, ranges and fractions need quotes"),
        ("s.yaml", "alpha: [1\nseed: 2", "not valid YAML: line 2"),
        ("s.json", '{"alpha": 1,}', "not valid JSON"),
        ("s.yaml", "alpha: !!python/object/apply:os.getcwd []", "tags such as"),
        ("s.yaml", "alpha: 1\n---\nalpha: 0", "several YAML documents"),
        ("s.yaml", "alpha: &a [*a]", "refers to nothing"),
        ("s.yaml", LAUGHS, "more than the 2,000,000 values"),
        ("s.yaml", "[" * 10**5, "nested more than"),
        ("s.json", "[" * 10**5, "nested more than"),
        ("s.toml", "a = " + "[" * 10**5, "nested more than"),
        ("s.toml", "a." * 10**5 + "a = 1", "nested more than"),
        ("s.toml", "#" * 10**7, "larger than the 8 MB"),
        ("s.json", "[1]", "must hold keys and values"),
        ("s.txt", "", "must be a .toml"),
    ],
    ids=lambda value: value[:20],
)
def test_refused_files(name, text, message):
    with pytest.raises(InfluenceError, match=f"^{name}: .*{re.escape(message)}"):
        load(name, text)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.sampled_from(list(TEXTS)),
    st.integers(0, 130),
    st.integers(0, 9),
    st.text("\n :=-[]{}&*!,.#%?|>\"'\\1aé\0", max_size=6),
)
def test_damaged_text_gives_a_spec_or_our_own_error(suffix, place, cut, junk):
    try:
        spec = load(f"s.{suffix}", TEXTS[suffix][:place] + junk + TEXTS[suffix][place + cut :])
    except InfluenceError as error:
        assert str(error).startswith(f"s.{suffix}")
    else:
        assert Spec(**as_dict(spec)) == spec


def test_flags_replace_what_the_spec_had():
    load(
        "s.yaml", "initial: {fraction: 0.3}\nresponse: {conformists: 0.1}\nsweep: {kavg: '1:5', alpha: '0:1'}"
    )

    def flagged(*settings, **flags):
        return make_spec(Path("s.yaml"), list(settings), **flags)

    assert (flagged("alpha=0.5").alpha, list(flagged("alpha=0.5").sweep)) == (0.5, ["kavg"])
    assert (flagged(kavg="7").network.kavg, list(flagged(kavg="7").sweep)) == (7, ["alpha"])
    assert flagged("initial.count=1").initial.fraction is None
    assert flagged("initial.active=[a, 2]").initial.active == ("a", "2")
    assert flagged("response.r=3", "response.kind=logistic").response.r == 3
    assert flagged("response.kind=thresholds", "response.on={beta = [1, 2]}").response.on.beta == (1, 2)
    assert list(flagged(network=Path("n.txt")).sweep) == ["alpha"]
