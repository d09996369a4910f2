"""What `run`, `check` and `info` say of an experiment's outcome, its seeds and its network file."""

from pathlib import Path

import pytest

SPEC = """
engine = "simulation"
design = "D-F"
replicates = 2
network = {kind = "file", path = "edges.csv", directed = true, node_table = "nodes.csv"}
response = {kind = "cascade", probability = 1}
initial = {active = ["a"]}
time = {transient = 0, measure = 2}
record = {trajectory = true}
"""


@pytest.fixture(autouse=True)
def chain():
    """The audiences of a to e are 2, 1, 1, 1 and 0. From a, b and c turn on at step 1, and d at step 2."""
    Path("s.toml").write_text(SPEC)
    Path("edges.csv").write_text("source,target\na,b\na,c\nb,c\nc,d\nd,e\n")
    Path("nodes.csv").write_text("node,village\na,1\nb,1\nc,2\nd,2\ne,3\n")


def flags(settings):
    return [word for each in settings.split() for word in ("--set", each)]


def test_one_cell_tells_its_shares(cli):
    said = cli("run s.toml -o r.h5", *flags("groups.far.nodes=[d,e] groups.none.count=0")).err
    lines = (
        "active share φ, averaged over all 2 runs: 0.7 over the sampled steps, and 0.8 at the last\n"
        "  far: 0.25 over the sampled steps, and 0.5 at the last\n"
        "  none: has no nodes\n"
    )
    assert lines in said
    assert lines in cli("info r.h5").out
    assert "died out" not in said


def test_several_cells_tell_no_share_but_that_of_the_best_seeds(cli):
    said = cli("run s.toml -o r.h5", *flags("sweep.count=1,2 initial.choose=best")).err
    assert "active share" not in said
    assert "on average, 100.00% of the nodes are active" in said


@pytest.mark.parametrize(
    ("settings", "sure", "is_uncertain"),
    [
        ("groups.x.nodes=[a,e]", "1 of 2 seeds is immune, and stays off in the group x: 'a'", False),
        ("groups.x.count=4 groups.x.choose=hubs", "2 of 2 seeds are immune, and stay off", False),
        ("groups.x.count=2 groups.x.choose=hubs", "1 of 2 seeds is immune", True),
        ("groups.x.count=1 groups.x.choose=periphery", None, False),
        ("groups.x.count=2", None, True),
        ("groups.z.count=1 groups.z.state=on groups.x.nodes=[a]", None, True),
        ("groups.z.nodes=[a] groups.z.state=on groups.x.nodes=[a,e]", None, False),
    ],
)
def test_seeds_that_are_sure_to_be_immune_are_named(cli, settings, sure, is_uncertain):
    said = cli("check s.toml", *flags(f"initial.active=[a,b] {settings} groups.x.state=off")).err
    assert sure in said if sure else "immune" not in said
    assert ("in any run in which" in said) == is_uncertain


def test_groups_that_lose_nodes_share_a_note(cli):
    settings = "groups.x.nodes=[a,c] groups.x.state=off groups.v.where.village=1 groups.w.where.village=2"
    assert (
        "v gets 1 of its 2 nodes, w gets 1 of its 2 nodes, since" in cli("check s.toml", *flags(settings)).err
    )


def test_values_with_commas_get_a_hint(cli):
    assert "in brackets: [1,2]" in cli("check s.toml --set groups.x.where.village=1,2").err
    assert cli("check s.toml --set groups.x.where.village=[1,2]").status == 0


def test_a_note_cites_the_spec_unless_a_flag_changed_its_network(cli):
    assert "run `influence info s.toml`" in cli("check s.toml --set seed=3").err
    assert "run `influence info edges.csv --set" in cli("check s.toml --set network.reverse=true").err
    assert "  a → b" in cli("info s.toml").out
    assert "  b → a" in cli("info s.toml --set network.reverse=true").out


@pytest.mark.parametrize("count", [4, 5])
def test_a_response_that_no_node_follows_is_noted(cli, count):
    said = cli(f"check s.toml --set groups.x.count={count} --set groups.x.state=on").err
    assert ("[response] has no effect" in said) == (count == 5)


def test_the_advice_for_a_survey_tells_of_its_direction(cli):
    rows = [
        f"{i % 2 + 50},{i},{i % 5 + 1990},{i % 30 + 1},{(i + 4) % 30 + 1},{(i + 9) % 30 + 1}"
        for i in range(1, 31)
    ]
    Path("survey.csv").write_text("\n".join(["village,id,year,net1,net2,net3", *rows]))
    assert "network.reverse = true" in cli("info survey.csv").err
