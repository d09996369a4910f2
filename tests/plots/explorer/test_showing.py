"""What the explorer shows, checked against the result file."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps

from influence_cli.errors import InputError
from influence_cli.plots.explorer import thinning
from influence_cli.plots.rendering import render

BRIEF = {"transient": 20, "measure": 10}


def viridis(fraction):
    return pytest.approx(colormaps["viridis"](fraction, bytes=True), abs=3)


def test_the_pixels_and_the_tooltip_are_the_files(explore, made):
    result = made("plane")
    page = explore(result, "kavg=5&alpha=0.68")
    page.click("map", 50, 0.96)
    alphas, colours = page.column("map", 10)  # which doubles at α = 0.869, between two cells
    assert {tuple(each) for each in colours[alphas < 0.858]} == {(0xFC, 0xFE, 0xD1, 255)}
    assert {tuple(each) for each in colours[(alphas > 0.862) & (alphas < 0.95)]} == {(0xCD, 0xEB, 0xB4, 255)}
    for picture, x, cell in (("along-kavg", 10, (10, 0.96)), ("along-alpha", 1, (50, 1))):
        filled = result["bin"][result.select("rho_histogram", kavg=cell[0], alpha=cell[1]) > 0]
        shares, colours = page.column(picture, x)
        gaps = np.abs(shares[colours[:, 3] > 0, None] - filled)
        assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 0.007  # a pixel

    tooltip = page.hover("map", 20, 0.8)
    assert "kavg = 20, α = 0.8" in tooltip
    assert f"mean of ρ: {result.select('rho_mean', kavg=20, alpha=0.8)[0]:.5g}" in tooltip
    counts = result.select("rho_histogram", kavg=50, alpha=0.96)
    tooltip = page.hover("density", result["bin"][counts.argmax()], 0.5)
    low, count = re.search(r"from (\S+) to \S+: (\d+) of 300 samples", tooltip).groups()
    assert int(count) == counts[round(float(low) * 1000)] > 0
    far_below = result.select("rho_mean", kavg=50, alpha=0.68)[0] - 0.3
    assert ": 0 of 300 samples" in page.hover("along-alpha", 0.68, far_below)


def test_the_colours_of_the_mean_span_the_range_of_the_share(explore, made):
    page = explore(made("plane"), "map-colour=mean")
    mean = made("plane").select("rho_mean", kavg=10, alpha=0.72)[0]
    assert page.colour("map", 10, 0.72) == viridis(mean)
    page.type("lowest", "0.6")
    page.type("highest", "0.7")
    assert page.colour("map", 10, 0.72) == viridis((mean - 0.6) / 0.1)


def test_small_shares_are_not_drawn_from_0_to_1(explore, run):
    spec = {"response": {"kind": "cascade"}, "initial": {"fraction": 0.01}, "time": BRIEF}
    result = run(**spec, sweep={"kavg": [2, 3, 4], "probability": [0.002, 0.004]})
    page = explore(result)
    assert result["rho_mean"].max() < float(page.tab.input_value("#highest")) < 0.02
    page.type("highest", "1")  # even then, the colours of the map end at the greatest mean
    assert page.colour("map", 4, 0.004) == pytest.approx(colormaps["viridis"](0.97, bytes=True), abs=25)


def test_a_theory_lies_over_a_simulation_of_one_axis(explore, made):
    simulation, theory = made("dying"), made("plane")
    page = explore([theory, simulation], "alpha=0.72")
    assert page.texts("#values thead th") == ["", "P-R simulation", "mean field"]
    theory_mean = theory.select("rho_mean", kavg=10, alpha=0.72)[0]
    means = [simulation.select("rho_mean", alpha=0.72).mean(), theory_mean]
    assert [float(text) for text in page.row("mean")] == pytest.approx(means, 1e-4)
    shares, colours = page.column("along-alpha", 0.69)
    blue, grey = (colours == (0, 0x50, 0xC8, 255)).all(axis=1), (colours[:, 2] == 0) & (colours[:, 3] > 60)
    assert shares[blue].mean() == pytest.approx(theory_mean, abs=0.007)
    assert shares[grey].min() < shares[blue].mean() < shares[grey].max()
    assert not colours[(shares > 0.02) & (shares < 0.2), 3].any()


@pytest.mark.slow
def test_the_key_says_where_a_theory_differs(explore, run):
    simulation = run(
        engine="simulation", alpha=0.9, network={"nodes": 50}, time=BRIEF, sweep={"kavg": [6, 8]}
    )
    alike = run(alpha=0.9, time=BRIEF, sweep={"kavg": [6, 7, 8]})
    unlike = run(alpha=1, network={"kind": "regular"}, time=BRIEF, sweep={"kavg": [6, 9]})
    page = explore([simulation, alike, unlike], "kavg=8")
    in_any_cell = "α = 1, network.kind = regular"
    for picture in ("map", "along-kavg"):
        assert page.key(picture)[1:3] == ["result-1", f"result-2, but with {in_any_cell}"]
    assert page.key("density")[2].startswith("result-2, but with α = 1, kavg = 9")


def test_dead_runs_have_a_key_and_the_living_a_mean(explore, made):
    result = made("fading")
    page = explore(result, "kavg=4")
    survives = result.select("extinction_time", kavg=4) < 0
    assert 0 < survives.sum() < 8
    page.assert_shows(result, kavg=4)
    assert page.texts("#values .mean th") == ["mean of ρ, dead runs included"]
    living_mean = result.select("rho_mean", kavg=4)[survives].mean()
    assert float(page.row("mean-living")[0]) == pytest.approx(living_mean, 1e-4)
    assert page.row("survival")[0].endswith(f"({survives.sum()} of 8)")
    assert page.key("along-kavg") == ["some runs died, and are left out", "all runs died"]
    page.type("value-kavg", "0.1")
    assert page.row("mean-living") == ["–"]


@pytest.mark.slow
def test_the_page_has_the_notes_and_the_doubts_of_the_figures(explore, run, caplog):
    Path("chain.csv").write_text("who,whom\na,b\nb,c\nc,d\nd,e\n")  # its header is taken for an edge
    result = run(
        engine="simulation",
        network={"kind": "file", "path": "chain.csv"},
        response={"kind": "cascade"},
        initial={"active": ["a"]},
        time={"transient": 1, "measure": 1},
        sweep={"probability": [0.9, 1]},
    )
    caplog.clear()
    for kind in ("mean", "bifurcation", "amplitude"):
        render(result, kind)
    in_print = {message.splitlines()[0].replace(f"{Path.cwd()}/", "") for message in caplog.messages}
    assert any("could still grow" in message for message in in_print)
    notes = explore(result).texts("#notes li")
    assert notes[0].startswith("Warning: chain.csv")
    assert {note.removeprefix("Warning: ").removesuffix(".") for note in notes} == in_print
    assert str(Path.cwd()) not in Path("page.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values", "between", "picked"),
    [
        ("nodes", [150, 300, 600, 3000], 1400, "3000"),
        pytest.param("conformists", [0, 0.001, 0.01, 0.1], 0.004, "0.01", marks=pytest.mark.slow),
    ],
)
def test_a_logarithmic_map_has_no_stripes_and_a_click_picks_what_is_under_it(
    explore, run, name, values, between, picked
):
    sweep = {name: values, "alpha": [0.5, 0.6]}
    result = run(engine="simulation", network={"kavg": 6}, time={"transient": 0, "measure": 2}, sweep=sweep)
    page = explore(result, f"map-across={name}&alpha=0.6&{name}=0")
    in_print = render(result, "mean", axes=[name, "alpha"]).axes[0]
    assert page.range_across("map") == pytest.approx(in_print.get_xlim())
    evenly_drawn = in_print.transLimits.inverted().transform(np.linspace([0.02, 0], [0.98, 0], 15))
    for value in in_print.transScale.inverted().transform(evenly_drawn)[:, 0]:
        assert page.colour("map", value, 0.5)[3] == 255
    page.click("map", between, 0.5)
    assert picked in page.cell()
    page.assert_shows(result, **{name: float(picked), "alpha": 0.5})


def test_very_fine_steps_get_their_digits(explore, run):
    result = run(network={"kavg": 10}, time=BRIEF, sweep={"alpha": "0.868901:0.868909:0.0000005"})
    page = explore(result, "alpha=0.8689015")
    assert page.cell() == ["0.8689015"]
    assert "α = 0.8689015" in page.texts("section:has(#density) h2")[0]
    assert "α = 0.868907" in page.hover("along-alpha", 0.868907, 0.5)


def test_a_result_with_no_axis_shows_its_parameters(explore, made):
    assert explore(made("cell")).parameters() == {
        "update probability α": "0.9",
        "mean degree kavg": "10",
        "initial active share φ0": "0.1",
        "rule": "tent",
        "network": "poisson",
    }


def test_an_axis_that_is_cut_down_to_one_value_is_among_the_parameters(explore, made):
    page = explore(made("plane"), kavg=20)
    assert page.parameters()["mean degree kavg"] == "20"
    page.assert_shows(made("plane"), kavg=20, alpha=float(*page.cell()))


@pytest.mark.slow
def test_each_way_to_choose_seeds_has_a_panel_in_each_design(explore, run):
    spec = {"engine": "simulation", "network": {"nodes": 60}, "time": {"transient": 0, "measure": 2}}
    axes = {"kavg": [4, 8]}
    swept = run(**spec, sweep=axes | {"design": ["P-F", "D-F"], "choose": ["hubs", "cluster"]})
    page = explore(swept, "kavg=4&design=D-F")
    assert page.texts(".tiles h3") == ["P-F", "D-F", "hubs", "cluster"]
    assert len(page.cell()) == 1
    page.assert_shows(run(**spec, sweep=axes, design="D-F", initial={"choose": "hubs"}), kavg=4)
    page.click("choose-cluster", 8, 0.5)
    page.assert_shows(run(**spec, sweep=axes, design="D-F", initial={"choose": "cluster"}), kavg=8)
    assert page.tab.input_value("#words-choose") == "cluster"
    page.click("design-P-F", 4, 0.5)
    page.assert_shows(run(**spec, sweep=axes, design="P-F", initial={"choose": "cluster"}), kavg=4)


def test_groups_and_a_schedule_are_among_the_parameters_and_a_group_has_its_mean(explore, run):
    Path("rule.csv").write_text("on,off\n0,0.5\n")
    contrary = {"share": 0.2, "response": {"kind": "thresholds", "path": "rule.csv"}}
    result = run(
        engine="simulation",
        network={"nodes": 50, "kavg": 6},
        groups={"view": {"state": "on", "choose": "hubs"}, "contrarians": contrary},
        schedule={"alpha": "1 if t < change else 0.5"},
        time=BRIEF,
        sweep={"view.share": [0.1, 0.2], "change": [5, 25]},
    )
    page = explore(result, "view.share=0.1&change=5&map-colour=group-contrarians")
    parameters = page.parameters()
    assert parameters["group view"] == "choose = hubs; state = on; share is swept"
    assert parameters["group contrarians"] == "share = 0.2; response = (thresholds; path = rule.csv)"
    assert parameters["schedule"] == "alpha = 1 if t < change else 0.5; change is swept"
    assert "update probability α" not in parameters
    assert str(Path.cwd()) not in Path("page.html").read_text("utf-8")

    page.click("along-view.share", 0.2, 0.5)
    cell = {"view.share": 0.2, "change": 5}
    page.assert_shows(result, **cell)
    means = dict(zip(result["group"], result.select("group_mean", **cell)[0], strict=True))
    for group, mean in means.items():
        assert float(page.row(f"group-{group}")[0]) == pytest.approx(mean, 1e-4)
    assert page.colour("map", 0.18, 7) == viridis(means["contrarians"])
    page.tab.wait_for_url(re.compile(r"#view\.share=0\.2&.*view-share=0:1"))


def test_groups_may_go_by_an_attribute_called_kind_and_leave_no_others(explore, run):
    Path("ring.txt").write_text("1 2\n2 3\n3 4\n4 1\n")
    Path("people.csv").write_text("node,kind\n1,odd\n2,even\n3,odd\n4,even\n")
    network = {"kind": "file", "path": "ring.txt", "node_table": "people.csv"}
    groups = {"evens": {"where": {"kind": "even"}}, "odds": {"where": {"kind": "odd"}}}
    page = explore(run(engine="simulation", network=network, groups=groups, initial={"count": 2}, time=BRIEF))
    assert page.parameters()["group evens"] == "where = (kind = [even])"
    assert page.row("group-odds") and not page.row("group-others")  # which has no nodes


def test_names_and_titles_stay_text(explore, made):
    name, title = "<b id=bold>$x & 'y'.h5", "</script></title><i id=slanted>张三 &amp; $style"
    page = explore(shutil.copy(made("cell").path, name), title=title)
    assert page.tab.title() == page.tab.text_content("h1") == title
    assert page.tab.locator("#bold, #slanted").count() == 0
    assert page.command("density")[:2] == ["render", name]
    page.assert_shows(made("cell"))


def test_a_large_result_is_thinned_to_true_cells_with_a_note(explore, made, monkeypatch, caplog):
    monkeypatch.setattr(thinning, "MOST_BYTES", 5000)
    page = explore(made("plane"), "kavg=100&alpha=1")
    assert re.search("thinned.* of the 9 values of alpha", page.tab.text_content("#notes"))
    assert "thinned" in caplog.text
    assert len("".join(page.texts("script[type='text/plain']")).replace(" ", "")) <= 5000
    page.assert_shows(made("plane"), kavg=100, alpha=1)
    page.canvas("map").press("ArrowDown")
    kavg, alpha = map(float, page.cell())
    assert alpha < 1
    page.assert_shows(made("plane"), kavg=kavg, alpha=alpha)


@pytest.mark.slow
def test_very_many_bins_are_added_up(explore, run):
    result = run(
        network={"kavg": 10}, alpha=0.7, record={"bins": 10_000}, time={"transient": 200, "measure": 7}
    )
    page = explore(result)
    assert "every 5 are added up" in page.tab.text_content("#notes")
    assert "from 0.648 to 0.6485: 7 of 7 samples" in page.hover("density", 0.648, 0.5)  # it rests at 0.64821


@pytest.mark.slow
def test_a_file_that_was_cut_short_says_so(explore, made):
    page = explore(made("cell"))
    assert "incomplete" not in page.tab.inner_text("body")
    text = Path("page.html").read_text("utf-8")
    for last_words in ("<title>", 'id="contents">{', 'id="0.rho.counts">', "async function start"):
        Path("page.html").write_text(text[: text.index(last_words) + len(last_words)], "utf-8")
        page.tab.reload()
        shown = page.tab.inner_text("body")
        assert "This file is incomplete" in shown
        assert "JavaScript" not in shown and "Unpacking" not in shown


@pytest.mark.slow
def test_the_page_is_reproducible_and_takes_one_simulation(made, cli):
    for name in ("a.html", "b.html"):
        assert cli("render", made("dense").path, "-o", name).out == f"{name}\n"
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    with pytest.raises(InputError, match="a page for each simulation"):
        render([made("dying"), made("fading")], output="c.html")
    assert "add it to the command under a panel" in cli("render -o c.html --log x", made("dense").path).err
