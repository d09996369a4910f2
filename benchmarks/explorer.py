"""The explorer of the paper's whole volume, in headless Chromium."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.harness import ROOT, Row, influence

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

# The time from the pointer going down until the frame that shows its effect has been painted.
_TIME_CLICKS = """
window.delays = [];
addEventListener("pointerdown", (event) => requestAnimationFrame(() =>
    setTimeout(() => delays.push(performance.now() - event.timeStamp))));
"""
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's own Chromium. Playwright starts it with its background networking off."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"]
        )
        try:
            yield browser
        finally:
            browser.close()


def measure() -> Iterator[Row]:
    influence("run -o volume.h5", ROOT / "configs/bifurc.toml", repeats=1)
    yield Row("writing the page", influence("render volume.h5 -o volume.html", repeats=1).seconds, "s")
    yield from measure_page(Path("volume.html"))


def measure_page(path: Path) -> Iterator[Row]:
    if "is thinned" in path.read_text("utf-8"):
        raise RuntimeError("the page does not hold the whole volume")
    yield Row("its size, with every cell of ρ and φ", path.stat().st_size / 1e6, "MB", target=25)
    if not CHROMIUM:
        raise RuntimeError("the explorer's benchmark needs chromium on the PATH")
    with chromium() as browser:
        openings = []
        for _ in range(3):
            for context in browser.contexts:
                context.close()
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            began = time.perf_counter()
            page.goto(path.absolute().as_uri())
            page.locator("#values td").first.text_content()
            page.evaluate(_PAINTED)
            openings.append(time.perf_counter() - began)
        yield Row("opening it, until all is drawn; median of 3", np.median(openings), "s", target=3)

        page.evaluate(_TIME_CLICKS)
        box = page.locator("#map").bounding_box()
        for across, down in np.random.default_rng(0).uniform((0.12, 0.05), (0.85, 0.88), (40, 2)):
            page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])
            page.evaluate(_PAINTED)
        delays = page.evaluate("delays")
        yield Row("a click, until all is redrawn; median of 40", np.median(delays), "ms", target=100)
        yield Row("the slowest of those clicks", max(delays), "ms", target=100)
