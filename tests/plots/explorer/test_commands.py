"""The command under each panel of the explorer is run, and its figure compared with that panel."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps

import influence_cli
from influence_cli.plots import saving


@pytest.fixture
def printed(cli, monkeypatch):
    """Run the command under a picture, and return its figure. No two commands may name the same file."""
    figures = {}

    def printed(page, picture):
        count = len(figures)
        with monkeypatch.context() as patch:  # since turning a figure into pixels is slow
            patch.setattr(saving, "save", lambda figure, path: figures.update({path: figure}))
            answer = cli("", *page.command(picture))
        assert answer.status == 0, answer.err
        assert "choose with" not in answer.err  # it has left no axis for the program to settle
        assert len(figures) == count + 1
        return figures[Path(answer.out.strip())]

    return printed


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


@pytest.mark.slow
def test_a_command_writes_a_file_that_is_named_for_its_panel(explore, made, cli):
    page = explore(shutil.copy(made("plane").path, "my result.h5"), "kavg=20&alpha=0.8")
    assert cli("", *page.command("along-kavg")).status == 0
    assert Path("my_result-bifurcation-kavg-alpha=0.8-rho.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_three_axes_have_a_diagram_each_and_the_map_stays_turned(explore, made, printed, cells):
    result = influence_cli.open_result(shutil.copy(made("three-axes").path, "three.h5"))
    page = explore(result, "kavg=10&alpha=0.8&conformists=0&map-colour=mean", share=(0.2, 0.9), cmap="magma")
    page.tab.select_option("#across", "conformists")
    page.tab.select_option("#up", "kavg")
    page.click("map", 0.25, 20)
    page.assert_shows(result, kavg=20, alpha=0.8, conformists=0.25)

    axes = printed(page, "map").axes[0]
    (mosaic,) = cells(axes)
    assert "conformists" in axes.get_xlabel() and "degree" in axes.get_ylabel()
    assert mosaic.values == pytest.approx(result.select("rho_mean", alpha=0.8)[..., 0].T)
    assert mosaic.colours.get_clim() == (0.2, 0.9)
    assert mosaic.colours.to_rgba(0.9) == colormaps["magma"](1.0)

    cell = {"kavg": 20, "alpha": 0.8, "conformists": 0.25}
    for name in cell:
        axes = printed(page, f"along-{name}").axes[0]
        held = {other: value for other, value in cell.items() if other != name}
        counts = result.select("rho_histogram", **held)
        assert cells(axes)[0].values == pytest.approx(counts / counts.max(axis=1, keepdims=True))
        assert axes.get_ylim() == pytest.approx((0.2, 0.9), abs=0.03)
    (stairs,) = printed(page, "density").axes[0].patches
    counts = result.select("rho_histogram", **cell)
    assert stairs.get_data().values == pytest.approx(counts / counts.mean())


@pytest.mark.slow
def test_a_list_stays_a_list_and_a_range_a_range(explore, made, printed, cells):
    result = shutil.copy(made("plane").path, "plane.h5")
    page = explore(result, "map-colour=mean", kavg=[5, 30, 50], alpha="0.79:0.93")
    (mosaic,) = cells(printed(page, "map").axes[0])
    means = [made("plane").select("rho_mean", kavg=kavg)[3:7, 0] for kavg in (5, 30, 50)]
    assert mosaic.values == pytest.approx(np.array(means))
    for picture, count in (("along-kavg", 3), ("along-alpha", 4)):
        axes = printed(page, picture).axes[0]
        assert len(cells(axes)[0].values) == count
        ends = page.range_across(picture)
        assert axes.get_xlim() == pytest.approx(ends, abs=0.01 * np.ptp(ends))


@pytest.mark.slow
def test_every_panel_that_shows_a_theory_prints_it(explore, made, printed):
    paths = [shutil.copy(made(name).path, f"{name}.h5") for name in ("dying", "plane")]
    page = explore(paths, "alpha=0.72")
    for picture in ("map", "along-alpha"):
        assert "mean field" in legend_of(printed(page, picture))
    titles = [axes.get_title("left") for axes in printed(page, "density").axes]
    assert "mean field" in titles[1] and "= 10," in titles[1] and "= 0.72" in titles[1]
    page.tab.select_option("#measure", "amplitude")
    assert "plane.h5" in page.command("map")
    printed(page, "map")
    page.tab.select_option("#measure", "survival")  # which a theory does not have
    assert "mean field" not in legend_of(printed(page, "map"))


@pytest.mark.slow
def test_each_design_is_printed_beside_the_others_and_by_itself(explore, designs, printed, cells):
    stacked, parts = designs
    page = explore(shutil.copy(stacked.path, "designs.h5"), "kavg=4&alpha=1&design=P-R")
    page.assert_shows(parts["P-R"], kavg=4, alpha=1)
    for picture, shown in (("design-D-F", ["D-F", "P-R"]), ("along-kavg", ["P-R"])):
        titles = [axes.get_title("left") for axes in printed(page, picture).axes if cells(axes)]
        assert [design for title in titles for design in parts if design in title] == shown


@pytest.mark.slow
def test_each_direction_of_a_loop_is_shown_and_printed(explore, run, printed, cells):
    ratchet = {
        "kind": "formula",
        "turn_on": "drive",
        "turn_off": "0",
    }  # so it comes down far above its way up
    spec = {"engine": "simulation", "network": {"nodes": 60, "kavg": 4}, "response": ratchet}
    result = run(
        **spec, time={"transient": 1, "measure": 2, "carry": "drive"}, sweep={"drive": [0, 0.2, 0.4]}
    )
    page = explore(result, "drive=0.2")
    assert page.texts(".tiles h3") == ["up", "down"]
    assert page.parameters()["time"] == "carry = drive"
    page.assert_shows(result, drive=0.2, direction="up")
    page.click("direction-down", 0, 0.5)
    page.assert_shows(result, drive=0, direction="down")

    histograms = [result.select("rho_histogram", direction=direction) for direction in ("up", "down")]
    means = result.select("rho_mean", direction="down")[:, 0]
    assert means[0] > result.select("rho_mean", drive=0, direction="up")[0] + 0.5
    assert [line.get_ydata() for line in printed(page, "map").axes[0].lines] == [pytest.approx(means)]
    mosaics = [mosaic for axes in printed(page, "direction-up").axes for mosaic in cells(axes)]
    for mosaic, counts in zip(mosaics, histograms, strict=True):
        assert mosaic.values[counts > 0].all()


@pytest.mark.slow
def test_a_group_is_an_axis_and_its_mean_is_printed(explore, run, printed, cells):
    spec = {"engine": "simulation", "network": {"nodes": 50}, "time": {"transient": 2, "measure": 5}}
    result = run(
        **spec, groups={"zealots": {"state": "on"}}, sweep={"kavg": [4, 8], "zealots.share": [0, 0.2]}
    )
    page = explore(result, "zealots.share=0&map-colour=group-others")
    assert page.row("group-zealots") == ["–"]
    (mosaic,) = cells(printed(page, "map").axes[0])
    assert mosaic.values == pytest.approx(result["group_mean"][:, :, 0, 1])
    assert "zealots" in printed(page, "along-zealots.share").axes[0].get_xlabel()
