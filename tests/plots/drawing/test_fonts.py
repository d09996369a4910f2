"""Labels in other scripts. The fonts are built here, so it does not matter which are installed."""

import io

import networkx as nx
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.text import Text

from influence_cli import render
from influence_cli.plots.drawing import fonts

LATIN, CHINESE, THAI = "".join(map(chr, range(32, 127))), "张三李四级联", "ก"
FONTS = {"A Chinese": CHINESE, "B Chinese and Latin": CHINESE + LATIN, "C Thai": THAI}


def build_font(family, letters, path):
    """A font in which each of these letters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((250, 700))
    pen.lineTo((500, 0))
    pen.closePath()
    names = {ord(letter): f"uni{ord(letter):04X}" for letter in letters}
    glyphs = dict.fromkeys([".notdef", *names.values()], pen.glyph())
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (600, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": family.replace(" ", "")})
    builder.setupOS2(usWeightClass=400)
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture(scope="session")
def font_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fonts")
    return {name: build_font(name, letters, folder / f"{name}.ttf") for name, letters in FONTS.items()}


@pytest.fixture
def install(font_files, monkeypatch):
    """A function that makes the named fonts the only ones on the machine, besides the figures' own."""

    def forget():
        for cached in (fonts._installed, fonts._family_with, fonts._letters_of):
            cached.cache_clear()

    def install(*families):
        own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
        monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
        monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [font_files[name] for name in families])
        forget()

    yield install
    forget()


@pytest.fixture
def raster(run, caplog):
    """A function that draws a raster whose title has mathematics, English and the name of a node."""

    def raster(first_node="张三"):
        spec = {"engine": "simulation", "design": "D-F", "network": nx.path_graph([first_node, "李四"])}
        result = run(
            **spec, initial={"each_node": True}, time={"transient": 0, "measure": 3}, record={"states": True}
        )
        caplog.clear()
        figure = render(result, replicate=0, xlabel="级联")
        figure.savefig(io.BytesIO(), dpi=50)  # a missing glyph is a warning, or a line in the log
        return {text.get_text(): text.get_fontfamily() for text in figure.findobj(Text)}

    return raster


def title_in(texts):
    return next(text for text in texts if "from node" in text)


def test_beside_mathematics_one_font_covers_all_the_words(install, raster, caplog):
    install("A Chinese", "B Chinese and Latin")
    texts = raster()
    assert {"张三", "李四", "级联"} <= set(texts)
    assert r"$\alpha$ = 1, from node 张三" in title_in(texts)
    assert texts[title_in(texts)][0] == "B Chinese and Latin"
    assert not caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("families", "node"), [(["A Chinese"], "张三"), (["B Chinese and Latin", "C Thai"], "张ก")]
)
def test_if_no_font_covers_them_the_mathematics_is_plain(install, raster, caplog, families, node):
    install(*families)
    assert f"α = 1, from node {node}" in title_in(raster(node))
    assert not caplog.text


def test_without_a_font_there_are_code_points_and_one_note(install, raster, caplog):
    install()
    assert "[U+5F20][U+4E09]" in raster()
    assert caplog.text.count("fonts-noto-cjk") == 1


@pytest.mark.parametrize(
    ("tex", "plain"), [(r"k_\mathrm{avg}", "k_avg"), (r"\rho", "ρ"), (r"\bar f", "f\N{COMBINING MACRON}")]
)
def test_symbols_in_plain_letters(tex, plain):
    assert fonts._in_plain_letters(tex) == plain
