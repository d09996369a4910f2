"""Groups, schedules and loops in a spec: what is refused, what gets a note, and which names stay free."""

import tomllib
from pathlib import Path

import pytest

import influence_cli as influence
from influence_cli import Spec
from influence_cli.spec.model import as_dict, spec_at
from influence_cli.spec.reading import read_spec_file
from tests.support import assert_same_data, steps

SPEC = """
engine = "simulation"
network = {kavg = 6, nodes = 200}
response = {kind = "sis", infection = 0.2, recovery = 0.3}
time = {transient = 0, measure = 50}
groups.Fans = {share = 0.05, state = "on"}
groups.anti = {share = 0.2, response = {kind = "formula", turn_on = "B * (1 - phi)", parameters = {B = 0.5}}}
"""
FILE = "network.kind=file network.path=edges.csv"
TABLE = f"{FILE} network.node_table=nodes.csv"
BLOCKS = "network.kind=blocks network.shares=[0.5,0.5] network.mixing=0.1"


@pytest.fixture
def check(cli):
    Path("s.toml").write_text(SPEC)
    Path("edges.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    Path("nodes.csv").write_text("node,Village,age\na,north,1.0\nb,north,2\nc,south,2\nd,south,3\n")
    return lambda settings: cli(
        "check s.toml", *(word for each in settings.split() for word in ("--set", each))
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("groups.Fans.share=0.9", "add up to more than 1 (0.9 for Fans + 0.2 for anti)"),
        ("sweep.Fans.share=0:0.9", "add up to more than 1"),
        ("groups.Fans.count=170", "more than the 200 nodes (170 for Fans + 40 for anti)"),
        ("groups.Fans.shar=0.1", "groups.Fans.shar: unknown key; did you mean 'share'?"),
        ("groups.Fans.noise=0.1", "it belongs under [groups.Fans.response]"),
        ("groups.anti.response.share=0.1", "it belongs under [groups.anti]"),
        ("groups.anti.response.turn_on=5*B*phi", "groups.anti.response: turn_on is 1.25"),
        ("groups.others.share=0.1", "what the nodes of no group are called"),
        ("groups.x.state=on", "give one of share, count, nodes and where"),
        ("groups.x.where.block=1", "a poisson network have no attributes"),
        (f"{BLOCKS} groups.x.where.block=3", "no node has the value 3; there are 1, 2"),
        (f"{FILE} groups.x.nodes=[a,z]", "no node 'z'; its labels are 'a', 'b', 'c', 'd'"),
        (f"{FILE} groups.x.where.village=north", "Give them in network.node_table"),
        (
            f"{TABLE} groups.x.where.village=North",
            "no node has the value 'North'; there are 'north', 'south'",
        ),
        (f"{TABLE} groups.x.where.town=north", "its columns are 'node', 'Village', 'age'"),
        ("initial.group=fans", "did you mean 'Fans'?"),
        ("initial.group=Fans", "have a fixed state"),
        ("initial.group=anti initial.count=41", "41 is more than the 40 nodes of anti"),
        ("sweep.fans.share=0:0.2", "there is no group 'fans'"),
        ("sweep.Fans.count=0:20:0.5", "must be a whole number"),
        ("sweep.network.kavg=1:4", "without its section; did you mean 'kavg'?"),
        ("schedule.infection=0.2-t/100", "is -0.01 at t = 21, but must be at least 0"),
        ("schedule.infection=0.1/(t-7)**2", "is inf at t = 7"),
        ("schedule.infection=1/t", "is inf at t = 0"),
        ("schedule.infection=h*(t>2) sweep.h=0.5,5", "is 5 at t = 3, h = 5, but must be at most 1"),
        ("schedule.infection=t time.continuous=true time.interval=0.5 schedule.recovery=4-t", "at t = 4.5,"),
        (
            "response.kind=formula response.turn_on=b*phi schedule.b=t/20",
            "at t = 21, response: turn_on is 1.05",
        ),
        (
            "response.kind=thresholds response.on={uniform=[0.1,0.5]} schedule.on.a=t/50",
            "t = 25, but must be below on.b",
        ),
        ("schedule.infection=0.1 sweep.infection=0.1,0.2", "is also swept, and cannot be both"),
        ("schedule.infection=0.1*(t<L sweep.L=1,2", "schedule.infection: at its end"),
        ("response.kind=formula response.turn_on=mixing*( sweep.mixing=0,1", "response.turn_on: at its end"),
        ("schedule.infectoin=0.1", "did you mean 'infection'?"),
        ("schedule.infection=0.1*phi", "unknown name 'phi'; a schedule reads t"),
        ("schedule.infection=0.1 schedule.parameters.x=1", "is not used in any formula"),
        ("schedule.infection=recovery schedule.parameters.recovery=1", "the name of another parameter"),
        ("schedule.alpha=1/(1+t) time.continuous=true", "α has no meaning in continuous time"),
        ("schedule.alpha=1/(1+t) time.measure=1e8", "at most 10,000,000 steps"),
        ("time.interval=0.1", "set continuous = true"),
        ("time.carry=infectoin sweep.infection=0.1,0.2", "did you mean 'infection'?"),
        ("time.carry=kavg sweep.kavg=3,4", "kavg changes the network"),
        ("time.carry=Fans.share sweep.Fans.share=0.1,0.2", "is settled before the first step"),
    ],
)
def test_one_mistake_gives_one_message(check, settings, message):
    answer = check(settings)
    assert answer.status == 2
    assert message in answer.err
    assert answer.err.count("\n") == 1


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ("groups.Fans.share=0.001", "the group Fans is empty"),
        (f"{BLOCKS} groups.x.where.block=1", "of its 100 nodes, since a node belongs to the first group"),
        (f"{TABLE} groups.Fans.nodes=[a] groups.anti.where.age=[1,2]", "anti gets 2 of its 3 nodes"),
        ("initial.fraction=1", "all the 190 nodes without a fixed state are seeds"),
        (
            "groups.Fans.state=off initial.active=[3]",
            "stays off in any run in which it belongs to the group Fans",
        ),
        ("groups.anti.response.resample=0.1", "groups.anti.response.resample"),
    ],
)
def test_notes(check, settings, note):
    answer = check(settings)
    assert answer.status == 0
    assert note in answer.err


def test_groups_that_fit_get_no_note(check):
    assert check("sweep.Fans.share=0:0.2").err == ""


def test_a_printed_spec_resolves_to_itself(check):
    settings = "schedule.infection=0.1*(t<L) sweep.L=5,10"
    settings += " sweep.anti.B=0.1,0.2 time.carry=anti.B sweep.Fans.count=1,2"
    printed = tomllib.loads(check(settings).out)
    spec = Spec(**printed)
    assert list(spec.sweep) == ["L", "anti.B", "Fans.count", "direction"]
    assert Spec(**as_dict(spec)) == Spec(**dict(spec)) == Spec(**spec.model_dump()) == spec
    pinned = spec_at(spec, {"L": 0, "anti.B": 0.2, "Fans.count": 2, "direction": "down"})
    assert (pinned.response.infection, pinned.groups["Fans"].count) == (0, 2)
    assert pinned.groups["anti"].response.parameters == {"B": 0.2}


def test_a_flag_replaces_a_schedule(check):
    Path("s.toml").write_text(SPEC + 'schedule = {infection = "0.1 * (t < L)"}\nsweep.L = [1, 2]\n')
    printed = tomllib.loads(check("response.infection=0.7").out)
    assert printed["response"]["infection"] == 0.7
    assert not {"schedule", "sweep"} & printed.keys()


def test_yaml_and_dotted_keys_say_the_same():
    Path("s.toml").write_text(
        'network.kavg = 3\ngroups.Z = {share = 0.1, state = "off"}\nsweep.Z.share = [0, 0.5]\n'
    )
    Path("s.yaml").write_text(
        "network: {kavg: 3}\ngroups:\n  Z:\n    state: off\nsweep:\n  Z.share: [0, 0.5]\n"
    )
    first, second = (Spec(**read_spec_file(Path(name)), engine="simulation") for name in ("s.toml", "s.yaml"))
    assert first == second


@pytest.mark.many
@pytest.mark.parametrize("name", ["mixing", "group", "direction", "t", "share", "interval"])
def test_a_formula_may_keep_a_name_that_is_newer(run, name):
    spec = {"engine": "simulation", "network": {"nodes": 50, "kavg": 3}, "time": steps(2, 3)}
    named, plain = (
        run(**spec, response={"kind": "formula", "turn_on": f"{each} * phi"}, sweep={each: [0.2, 0.9]})
        for each in (name, "b")
    )
    assert (named["phi_mean"] == plain["phi_mean"]).all()
    assert list(named.axes) == [name]


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("mixing", {"network": {"kind": "blocks", "shares": [0.5, 0.5], "kavg": 3, "mixing": 0.1}}),
        ("direction", {"time": {"carry": "alpha"}, "sweep": {"alpha": [0.5, 1]}}),
    ],
)
def test_such_a_name_is_refused_beside_the_feature_that_has_it(name, more):
    response = {"kind": "formula", "turn_on": f"{name} * phi", "parameters": {name: 0.5}}
    with pytest.raises(influence.InfluenceError, match="rename the parameter"):
        Spec(**{"engine": "simulation", "network": {"kavg": 3}, "response": response} | more)


def test_a_loop_is_reused_whole_or_not_at_all():
    spec = {
        "engine": "simulation",
        "network": {"nodes": 50, "kavg": 9},
        "time": steps(2, 3, carry="conformists"),
    }
    influence.run(spec | {"sweep": {"conformists": [0, 0.5], "alpha": [1]}}, "old.h5")
    wider = spec | {"sweep": {"conformists": [0.5, 0], "alpha": [0.5, 1]}, "replicates": 2}
    assert_same_data(
        influence.run(wider, "reused.h5", reuse="old.h5").path, influence.run(wider, "new.h5").path
    )
    with pytest.raises(influence.InfluenceError, match="carried through other values of conformists"):
        influence.run(spec | {"sweep": {"conformists": [0, 0.2, 0.5]}}, "other.h5", reuse="old.h5")
