"""Moving about in the explorer: with the mouse, a finger, the keys, the fields and the address."""

import re

import pytest

from influence_cli.plots.explorer import layers


@pytest.mark.slow
def test_clicks_keys_and_the_address_pick_cells_whose_values_are_the_files(explore, made, monkeypatch):
    monkeypatch.setattr(layers, "_MOST_NUMBERS", 10_000)  # so that it is read in several parts
    result = made("plane")
    page = explore(result)
    tab = page.tab
    for kavg, alpha, period in ((10, 0.72, "1"), (100, 1, "none found"), (10, 0.96, "2")):
        page.click("map", kavg, alpha)
        page.assert_shows(result, kavg=kavg, alpha=alpha)
        assert page.row("period") == [period]
        for row, name in (("lyapunov", "lyapunov"), ("amplitude", "rho_std")):
            expected = result.select(name, kavg=kavg, alpha=alpha)[0]
            assert float(page.row(row)[0]) == pytest.approx(expected, rel=1e-4, abs=1e-12)
    for key in ("ArrowRight", "ArrowRight", "ArrowDown"):
        tab.keyboard.press(key)
    page.assert_shows(result, kavg=30, alpha=0.92)
    page.click("along-kavg", 50, 0.5)
    tab.select_option("#measure", "lyapunov")
    tab.select_option("#quantity", "phi")
    tab.wait_for_url(re.compile("#kavg=50&alpha=0.92&.*lyapunov.*phi"))
    tab.reload()
    tab.wait_for_selector("#values td")
    page.assert_shows(result, "phi", kavg=50, alpha=0.92)
    assert tab.input_value("#measure") == "lyapunov"
    tab.goto(tab.url.partition("#")[0] + "#kavg=21&alpha=0.8&map-colour=unknown&view-share=2:1")
    tab.wait_for_url(re.compile("#kavg=20&alpha=0.8&.*period.*0:1"))


def test_the_share_can_be_moved_past_its_other_end_and_a_refusal_has_a_message(explore, made):
    page = explore(made("cell"), "view-share=0.45:0.5")
    keyboard = page.tab.keyboard
    page.tab.click("#lowest", click_count=3)
    keyboard.type("0.7")
    keyboard.press("Tab")
    assert "must be below the second. The page still shows 0.45 to 0.5" in page.tab.inner_text("#controls")
    keyboard.type("0.8")
    keyboard.press("Enter")
    assert page.range_across("density") == pytest.approx([0.7, 0.8], abs=0.002)
    assert page.texts("#controls .message") == [""]
    for text, message in (("80", "between 0 and 1"), ("", "must be numbers")):
        page.type("highest", text)
        assert message in page.tab.inner_text("#controls")
        assert page.range_across("density") == pytest.approx([0.7, 0.8], abs=0.002)


@pytest.mark.slow
def test_arrow_keys_scroll_the_page_unless_a_picture_has_the_focus(explore, made):
    page = explore(made("plane"), "kavg=20&alpha=0.8")
    tab = page.tab
    tab.set_viewport_size({"width": 1000, "height": 400})
    tab.click("text=How to read this page")
    scrolled = tab.evaluate("scrollY")
    tab.keyboard.press("ArrowDown")
    for _ in range(500):  # scrolling takes a moment
        if tab.evaluate("scrollY") > scrolled:
            break
        tab.wait_for_timeout(20)
    assert tab.evaluate("scrollY") > scrolled
    assert page.cell() == ["20", "0.8"]

    tab.focus("#highest")
    tab.keyboard.press("Tab")
    assert tab.evaluate("document.activeElement.id") == "map"
    tab.keyboard.press("ArrowDown")
    tab.keyboard.press("Shift+ArrowRight")
    assert page.cell() == ["100", "0.76"]
    page.canvas("along-alpha").press("ArrowLeft")
    assert page.cell() == ["100", "0.72"]


@pytest.mark.slow
def test_the_tooltip_follows_an_arrow_key(explore, made):
    page = explore(made("plane"), "kavg=20&alpha=0.8")
    page.canvas("map").focus()
    assert "kavg = 50, α = 0.8" in page.hover("along-kavg", 50, 0.5)
    page.tab.keyboard.press("ArrowUp")
    tooltip = page.tab.inner_text("#tooltip")
    assert "kavg = 50, α = 0.84" in tooltip
    assert f"mean of ρ: {made('plane').select('rho_mean', kavg=50, alpha=0.84)[0]:.5g}" in tooltip


@pytest.mark.slow
def test_a_drag_past_the_edge_reaches_the_edge(explore, made):
    page = explore(made("plane"))
    x, y = page.point("map", 30, 0.8)
    page.tab.mouse.move(x, y)
    page.tab.mouse.down()
    page.tab.mouse.move(x + 700, 5)
    page.tab.mouse.up()
    page.tab.mouse.move(x, y)
    assert page.cell() == ["100", "1"]


def swipe(page, start, end):
    """Drag a finger from one point of the screen to another."""
    session = page.tab.context.new_cdp_session(page.tab)
    steps = [[a + (b - a) * step / 4 for a, b in zip(start, end, strict=True)] for step in range(5)]
    for kind, (x, y) in zip(["touchStart", *["touchMove"] * 4], steps, strict=True):
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.slow
def test_on_a_phone_a_finger_reaches_the_edge_and_a_field_any_cell(explore, made):
    page = explore(made("plane"), on_phone=True)
    assert page.tab.evaluate("document.documentElement.scrollWidth") == 360
    page.tab.touchscreen.tap(*page.point("map", 30, 0.8))
    assert page.cell() == ["30", "0.8"]
    swipe(page, page.point("map", 30, 0.8), (2, 2))
    assert page.cell() == ["5", "1"]
    x, y = page.point("along-alpha", 0.84, 0.5)
    swipe(page, (x, y), (2, y))
    assert page.cell() == ["5", "0.68"]
    swipe(page, (x, y), (x, y + 100))  # which scrolls
    assert page.cell() == ["5", "0.68"]

    for text, shown, message in (
        ("0,92", "0.92", ""),
        ("19/25", "0.76", ""),
        ("0.85", "0.84", "The page has no cell at 0.85, so it shows the nearest."),
        ("high", "0.84", "“high” is not a number."),
    ):
        page.type("value-alpha", text)
        assert (page.cell()[1], page.texts("#sliders .message")[1]) == (shown, message)
        page.assert_shows(made("plane"), kavg=5, alpha=float(shown))
