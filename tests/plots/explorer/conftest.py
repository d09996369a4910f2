"""The explorer in a real browser, and ways to look at it and use it as a reader would."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from influence_cli.plots.rendering import render
from tests.peers import lacking, peer

DESKTOP = {"viewport": {"width": 1300, "height": 1300}}
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}


class Page:
    """An open explorer. `tab` is Playwright's page, and a picture is named by the id of its canvas."""

    def __init__(self, tab):
        self.tab = tab

    def canvas(self, picture):
        return self.tab.locator(f"[id='{picture}']")

    def point(self, picture, x, y):
        """Where on the screen a picture shows these values."""
        self.canvas(picture).scroll_into_view_if_needed()
        return self.canvas(picture).evaluate(
            """(canvas, [x, y]) => {
                const box = canvas.getBoundingClientRect();
                const { frame } = canvas.picker.picture;
                return [box.x + frame.x.pixelOf(x), box.y + frame.y.pixelOf(y)];
            }""",
            [x, y],
        )

    def click(self, picture, x, y):
        self.tab.mouse.click(*self.point(picture, x, y))

    def hover(self, picture, x, y):
        """Move the mouse to these values, and return the text of the tooltip."""
        self.tab.mouse.move(*self.point(picture, x, y))
        return self.tab.text_content("#tooltip")

    def column(self, picture, x):
        """The values up a picture at x, and the colours of the pixels there."""
        rows = self.canvas(picture).evaluate(
            """(canvas, x) => {
                const { frame } = canvas.picker.picture;
                const height = frame.bottom - frame.top;
                const { data } = frame.pen.context.getImageData(frame.x.pixelOf(x), frame.top, 1, height);
                return Array.from({ length: height }, (_, row) =>
                    [frame.y.valueAt(frame.top + row + 0.5), ...data.slice(4 * row, 4 * row + 4)]);
            }""",
            x,
        )
        return np.array(rows)[:, 0], np.array(rows)[:, 1:]

    def colour(self, picture, x, y):
        values, colours = self.column(picture, x)
        return colours[np.abs(values - y).argmin()]

    def range_across(self, picture):
        """The values at the left and the right side of a picture's frame."""
        return self.canvas(picture).evaluate(
            "({ picker }) => [picker.picture.frame.rangeAcross.low, picker.picture.frame.rangeAcross.high]"
        )

    def type(self, field, text):
        """Type over what a field holds, and press Enter."""
        self.tab.fill(f"[id='{field}']", text)
        self.tab.keyboard.press("Enter")

    def cell(self):
        """The text in the field of each swept parameter."""
        return [field.input_value() for field in self.tab.locator("#sliders [type=text]").all()]

    def texts(self, selector):
        return self.tab.locator(selector).all_text_contents()

    def row(self, name):
        """The texts in a row of the table of the chosen cell."""
        return [text.replace("−", "-") for text in self.texts(f"#values .{name} td")]

    def parameters(self):
        return dict(zip(self.texts("#parameters th"), self.texts("#parameters td"), strict=True))

    def key(self, picture):
        return self.texts(f"section:has([id='{picture}']) .key li span")

    def command(self, picture):
        """The arguments of the command under a picture."""
        (text,) = self.texts(f"section:has([id='{picture}']) .command code")
        return shlex.split(text)[1:]

    def assert_shows(self, result, quantity="rho", **cell):
        expected = result.select(f"{quantity}_mean", **cell).mean()
        assert float(self.row("mean")[0]) == pytest.approx(expected, rel=1e-4)


@pytest.fixture(scope="module")
def browser():
    benchmark = peer("benchmarks.explorer")  # it imports Playwright
    if not benchmark.CHROMIUM:
        lacking("chromium on the PATH")
    with benchmark.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def windows(browser):
    """A function that gives the one window of a desktop or of a phone, since a window is slow to open."""
    opened = {}

    def window(is_phone):
        if is_phone not in opened:
            opened[is_phone] = browser.new_context(**(PHONE if is_phone else DESKTOP))
            opened[is_phone].set_default_timeout(20_000)
        return opened[is_phone]

    return window


@pytest.fixture
def explore(windows):
    """Open the explorer of some results. No test may raise an error in it, or make it request anything."""
    tabs, faults, requests = [], [], []
    address = Path("page.html").absolute().as_uri()

    def explore(results, state="", on_phone=False, **options):
        render(results, output="page.html", **options)
        tab = windows(on_phone).new_page()
        tabs.append(tab)
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(f"{address}#{state}")
        tab.wait_for_selector("#values td")
        return Page(tab)

    yield explore
    for tab in tabs:
        tab.close()
    assert faults == []
    assert {url.partition("#")[0] for url in requests} <= {address}
