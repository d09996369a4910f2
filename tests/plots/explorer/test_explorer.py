"""The explorer in a real browser. What it shows is checked against the result file."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps

import influence_cli
from influence_cli.errors import InputError
from influence_cli.plots.explorer import layers, thinning
from influence_cli.plots.rendering import render
from tests.peers import lacking, peer


@pytest.fixture(scope="module")
def browser():
    benchmark = peer("benchmarks.explorer")  # it imports Playwright
    if not benchmark.CHROMIUM:
        lacking("chromium on the PATH")
    with benchmark.chromium() as browser:
        yield browser


@pytest.fixture
def explore(browser):
    """Open the explorer of some results. No test may raise an error in it, or make it request anything."""
    tab, faults, requests = browser.new_page(viewport={"width": 1300, "height": 1300}), [], []
    tab.set_default_timeout(20_000)
    tab.on("pageerror", lambda error: faults.append(error.stack))
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("request", lambda request: requests.append(request.url))
    address = Path("page.html").absolute().as_uri()

    def explore(results, view="", **options):
        render(results, output="page.html", **options)
        tab.goto(f"{address}#{view}")
        tab.wait_for_selector("#values td")
        return tab

    yield explore
    tab.context.close()
    assert faults == []
    assert {url.partition("#")[0] for url in requests} == {address}


def point(tab, canvas, x, y):
    """Where on the screen a canvas shows these values."""
    return tab.locator(f"#{canvas}").evaluate(
        """(canvas, [x, y]) => {
            const box = canvas.getBoundingClientRect(), {frame} = canvas.drawn;
            return [box.x + frame.x(x), box.y + frame.y(y)];
        }""",
        [x, y],
    )


def column_of(tab, canvas, x):
    """The values up a canvas at x, and the colours of the pixels there."""
    rows = tab.locator(f"#{canvas}").evaluate(
        """(canvas, x) => {
            const {frame} = canvas.drawn, height = frame.bottom - frame.top;
            const {data} = frame.pen.getImageData(frame.x(x), frame.top, 1, height);
            return Array.from({length: height}, (_, i) =>
                [frame.y.invert(frame.top + i + 0.5), ...data.slice(4 * i, 4 * i + 4)]);
        }""",
        x,
    )
    return np.array(rows)[:, 0], np.array(rows)[:, 1:]


def shown(tab, row):
    return [text.replace("−", "-") for text in tab.locator(f"#values .{row} td").all_text_contents()]


def assert_shows(tab, result, quantity="rho", **cell):
    assert float(shown(tab, "mean")[0]) == pytest.approx(
        result.select(f"{quantity}_mean", **cell).mean(), 1e-4
    )


def commands(tab):
    return [shlex.split(text)[1:] for text in tab.locator(".command code").all_text_contents()]


def test_clicks_keys_and_the_address_pick_cells_whose_values_are_the_files(explore, made, monkeypatch):
    monkeypatch.setattr(layers, "_MOST_NUMBERS", 10_000)  # so that it is read in several blocks
    result = made("plane")
    tab = explore(result)
    for kavg, alpha, period in ((10, 0.72, "1"), (100, 1, "none found"), (10, 0.96, "2")):
        tab.mouse.click(*point(tab, "map", kavg, alpha))
        assert_shows(tab, result, kavg=kavg, alpha=alpha)
        assert shown(tab, "period") == [period]
        for row, name in (("lyapunov", "lyapunov"), ("amplitude", "rho_std")):
            expected = result.select(name, kavg=kavg, alpha=alpha)[0]
            assert float(shown(tab, row)[0]) == pytest.approx(expected, rel=1e-4, abs=1e-12)
    for key in ("ArrowRight", "ArrowRight", "ArrowDown"):
        tab.keyboard.press(key)
    assert_shows(tab, result, kavg=30, alpha=0.92)
    tab.mouse.click(*point(tab, "along-kavg", 50, 0.5))
    tab.select_option("#measure", "lyapunov")
    tab.select_option("#quantity", "phi")
    tab.wait_for_url(re.compile("#kavg=50&alpha=0.92&.*lyapunov.*phi"))
    tab.reload()
    tab.wait_for_selector("#values td")
    assert_shows(tab, result, "phi", kavg=50, alpha=0.92)
    assert tab.input_value("#measure") == "lyapunov"
    tab.goto(tab.url.partition("#")[0] + "#kavg=21&alpha=0.8&map.colour=unknown&view.share=2:1")
    tab.wait_for_url(re.compile("#kavg=20&alpha=0.8&.*period.*0:1"))


def test_the_pixels_and_the_hover_are_the_files(explore, made):
    result = made("plane")
    tab = explore(result, "kavg=5&alpha=0.68")
    tab.mouse.click(*point(tab, "map", 50, 0.96))
    alphas, colours = column_of(tab, "map", 10)  # which doubles at α = 0.869, between two cells
    assert {tuple(each) for each in colours[alphas < 0.858]} == {(0xFC, 0xFE, 0xD1, 255)}
    assert {tuple(each) for each in colours[(alphas > 0.862) & (alphas < 0.95)]} == {(0xCD, 0xEB, 0xB4, 255)}
    for canvas, x, cell in (("along-kavg", 10, (10, 0.96)), ("along-alpha", 1, (50, 1))):
        filled = result["bin"][result.select("rho_histogram", kavg=cell[0], alpha=cell[1]) > 0]
        shares, colours = column_of(tab, canvas, x)
        gaps = np.abs(shares[colours[:, 3] > 0, None] - filled)
        assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 0.007  # a pixel

    tab.select_option("#measure", "mean")
    alphas, colours = column_of(tab, "map", 10)
    expected = colormaps["viridis"](result.select("rho_mean", kavg=10, alpha=0.72)[0], bytes=True)
    assert colours[np.abs(alphas - 0.72).argmin()] == pytest.approx(expected, abs=1)

    tab.mouse.move(*point(tab, "map", 20, 0.8))
    assert "kavg = 20, α = 0.8" in tab.text_content("#tip")
    assert f"mean of ρ: {result.select('rho_mean', kavg=20, alpha=0.8)[0]:.5g}" in tab.text_content("#tip")
    counts = result.select("rho_histogram", kavg=50, alpha=0.96)
    tab.mouse.move(*point(tab, "density", result["bin"][counts.argmax()], 0.5))
    low, count = re.search(r"from (\S+) to \S+: (\d+) of 300 samples", tab.text_content("#tip")).groups()
    assert int(count) == counts[round(float(low) * 1000)] > 0
    tab.mouse.move(*point(tab, "along-alpha", 0.68, result.select("rho_mean", kavg=50, alpha=0.68)[0] - 0.3))
    assert ": 0 of 300 samples" in tab.text_content("#tip")


def test_three_axes_have_a_diagram_each_and_their_commands_run(explore, made, cli):
    result = influence_cli.open_result(shutil.copy(made("three-axes").path, "my result.h5"))
    tab = explore(result, "kavg=10&alpha=0.8&conformists=0&map.colour=mean", share=(0.2, 0.9))
    tab.select_option("#up", "conformists")
    tab.mouse.click(*point(tab, "map", 20, 0.25))
    assert_shows(tab, result, kavg=20, alpha=0.8, conformists=0.25)
    found = commands(tab)
    expected = "--kind bifurcation --kavg 20 --at conformists=0.25 --quantity rho --share 0.2:0.9"
    assert (len(found), found[2]) == (5, ["render", "my result.h5", *expected.split()])
    for words in (found[0], found[2]):
        assert cli("", *words, "-o", "slice.svg")[::2] == (0, "")
    tab.set_viewport_size({"width": 360, "height": 700})
    assert tab.evaluate("document.documentElement.scrollWidth") == 360


def test_theory_lies_over_a_simulation_of_one_axis(explore, made):
    simulation, theory = made("dying"), made("plane")
    tab = explore([theory, simulation], "alpha=0.72")
    assert tab.locator("#values thead th").all_text_contents() == ["", "P-R simulation", "mean field"]
    means = [
        simulation.select("rho_mean", alpha=0.72).mean(),
        *theory.select("rho_mean", kavg=10, alpha=0.72),
    ]
    assert [float(text) for text in shown(tab, "mean")] == pytest.approx(means, 1e-4)
    living = (simulation.select("extinction_time", alpha=0.72) < 0).sum()
    assert shown(tab, "survival")[0].endswith(f"({living} of 12)")
    shares, colours = column_of(tab, "along-alpha", 0.69)
    blue, grey = (colours == (0, 0x50, 0xC8, 255)).all(axis=1), (colours[:, 2] == 0) & (colours[:, 3] > 60)
    assert shares[blue].mean() == pytest.approx(means[1], abs=0.007)
    assert shares[grey].min() < shares[blue].mean() < shares[grey].max()
    assert not colours[(shares > 0.02) & (shares < 0.2), 3].any()


def test_each_design_has_a_panel_and_no_axis(explore, designs):
    stacked, parts = designs
    tab = explore(stacked, "kavg=4&alpha=1")
    assert tab.locator(".designs h3").all_text_contents() == ["D-F", "P-R"]
    assert tab.locator("#sliders input").count() == 2
    assert_shows(tab, parts["D-F"], kavg=4, alpha=1)
    tab.mouse.click(*point(tab, "design-P-R", 8, 0.5))
    assert_shows(tab, parts["P-R"], kavg=8, alpha=1)
    assert "design=P-R" in commands(tab)[0]


def test_each_way_to_choose_seeds_has_a_panel_in_each_design(explore, run, cli):
    spec = {"engine": "simulation", "network": {"nodes": 60}, "time": {"transient": 0, "measure": 2}}
    axes = {"kavg": [4, 8]}
    swept = run(**spec, sweep=axes | {"design": ["P-F", "D-F"], "choose": ["hubs", "cluster"]})
    tab = explore(swept, "kavg=4&design=D-F")
    assert tab.locator(".designs h3").all_text_contents() == ["P-F", "D-F", "hubs", "cluster"]
    assert_shows(tab, run(**spec, sweep=axes, design="D-F", initial={"choose": "hubs"}), kavg=4)
    tab.locator("#choose-cluster").scroll_into_view_if_needed()
    tab.mouse.click(*point(tab, "choose-cluster", 8, 0.5))
    assert_shows(tab, run(**spec, sweep=axes, design="D-F", initial={"choose": "cluster"}), kavg=8)
    assert tab.input_value("#choose") == "cluster"
    assert {"design=D-F", "choose=cluster"} < set(commands(tab)[0])
    (each_way,) = (words for words in commands(tab) if "choose=hubs,cluster" in words)
    assert cli("", *each_way).status == 0


def test_names_and_titles_stay_text(explore, made):
    name, title = "<b id=bold>$x & 'y'.h5", "</script></title><i id=slanted>张三 &amp; $style"
    tab = explore(shutil.copy(made("cell").path, name), title=title)
    assert tab.title() == tab.text_content("h1") == title
    assert tab.locator("#bold, #slanted").count() == 0
    assert commands(tab) == [["render", name, "--kind", "density", "--quantity", "rho"]]
    assert_shows(tab, made("cell"))


def test_a_large_result_is_thinned_to_true_cells_with_a_note(explore, made, monkeypatch, caplog):
    monkeypatch.setattr(thinning, "MOST_BYTES", 5000)
    tab = explore(made("plane"), "kavg=100&alpha=1")
    assert re.search("thinned.* of the 9 values of alpha", tab.text_content("#notes"))
    assert "thinned" in caplog.text
    assert len("".join(tab.locator("script[type='text/plain']").all_text_contents()).replace(" ", "")) <= 5000
    assert_shows(tab, made("plane"), kavg=100, alpha=1)
    tab.keyboard.press("ArrowDown")
    kavg, alpha = map(float, tab.locator("#sliders output").all_text_contents())
    assert alpha < 1
    assert_shows(tab, made("plane"), kavg=kavg, alpha=alpha)


def test_very_many_bins_are_added_up(explore, run):
    result = run(
        network={"kavg": 10}, alpha=0.7, record={"bins": 10_000}, time={"transient": 200, "measure": 7}
    )
    tab = explore(result)
    assert "every 5 are added up" in tab.text_content("#notes")
    tab.mouse.move(*point(tab, "density", 0.648, 0.5))  # the fixed point is 0.64821
    assert "from 0.648 to 0.6485: 7 of 7 samples" in tab.text_content("#tip")


def test_the_page_is_reproducible_and_takes_one_simulation(made, cli):
    for name in ("a.html", "b.html"):
        assert cli("render", made("dense").path, "-o", name).out == f"{name}\n"
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    with pytest.raises(InputError, match="a page for each simulation"):
        render([made("dying"), made("fading")], output="c.html")
