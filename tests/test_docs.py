"""The manual's examples run, its links lead somewhere, and its spec reference matches the models."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from influence_cli import Spec, load_spec
from influence_cli.cli import options
from influence_cli.cli.main import app
from influence_cli.plots import kinds, style
from influence_cli.spec.settings import Initial, Record, Time
from influence_cli.spec.shorthand import KINDS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|toml|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text(page):
    return (ROOT / "docs" / page).read_text("utf-8")


@pytest.fixture
def small(monkeypatch):
    """Few steps, few nodes and few dots per inch, in a folder that looks like a clone."""
    shutil.copytree(ROOT / "configs", "configs")
    make_spec = options.make_spec

    def shrunk(path, settings, *network, **flags):
        less = ["time.transient=30", "time.measure=30"]
        if hasattr(make_spec(path, settings, *network, **flags).network, "nodes"):
            less.append("network.nodes=200")
        return make_spec(path, [*(settings or ()), *less], *network, **flags)

    monkeypatch.setattr(options, "make_spec", shrunk)
    monkeypatch.setitem(style._SETTINGS, "figure.dpi", 60)


@pytest.mark.parametrize("page", [p for p in PAGES if "```sh" in p.read_text("utf-8")], ids=lambda p: p.name)
def test_the_examples_run(page, cli, small):
    for language, code in BLOCK.findall(text(page)):
        if language == "toml":
            Path(code.split()[1]).write_text(code, "utf-8")
        elif language == "python":
            exec(code, {})
        else:
            for line in code.splitlines():
                program, *words = shlex.split(line, comments=True)
                answer = cli("", *words)
                assert (program, answer.status) == ("influence", 0), f"{line}\n{answer.err}"


def test_the_example_spec_is_valid():
    Path("s.toml").write_text(BLOCK.search(text("spec.md"))[2], "utf-8")
    assert load_spec("s.toml").network.kind == "power-law"


def test_the_gallery_shows_the_commands_of_make_figures():
    recipes = re.findall(r"\$\(call draw,([\w-]+)\) (.*)", (ROOT / "Makefile").read_text())
    assert len(recipes) > 10
    for name, words in recipes:
        words = words.replace("$(RUNS)", "runs").replace("$(DESIGNS)", "runs/designs-{P-R,P-F,D-R,D-F}.h5")
        assert f"    influence render {words}\n" in text("gallery.md")
        assert f"(images/{name}.png)" in text("gallery.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def documented(heading):
    """The rows of the first table under a heading of spec.md, without their last cell."""
    table = re.search(rf"## {re.escape(heading)}\n.*?\|---.*?\n(.*?)\n\n", text("spec.md"), re.DOTALL)[1]
    return [[cell.strip(" `") for cell in row.split("|")[1:-2]] for row in table.splitlines()]


def shown(value):
    return "" if not isinstance(value, bool | int | float | str) else json.dumps(value)


def test_the_spec_reference_has_every_key_with_its_default():
    top = [[key, shown(field.default)] for key, field in Spec.model_fields.items() if shown(field.default)]
    assert documented("Top level") == top
    for name, model in (("initial", Initial), ("time", Time), ("record", Record)):
        assert documented(f"[{name}]") == [[key, shown(value)] for key, value in model()]
    for section, models in KINDS.items():
        models = {kind: model for kind, model in models.items() if kind not in ("graph", "function")}
        groups = {"all": list(models), "generated": [kind for kind in models if kind != "file"]}
        groups["all but cascade"] = [kind for kind in models if kind != "cascade"]
        rows = documented(f"[{section}]")
        assert rows[0] == ["kind", "all", shown(next(iter(models)))]
        assert {
            (kind, key, default)
            for key, names, default in rows[1:]
            for kind in groups.get(names, names.split(", "))
        } == {
            (kind, key, shown(field.default))
            for kind, model in models.items()
            for key, field in model.model_fields.items()
            if key != "kind"
        }


def test_every_command_flag_and_kind_of_figure_is_in_the_manual():
    manual = "".join(map(text, ("commands.md", "figures.md", "cluster.md")))
    for name, command in typer.main.get_command(app).commands.items():
        assert f"`influence {name} " in manual
        assert all(
            flag in manual for parameter in command.params for flag in parameter.opts if flag[0] == "-"
        )
    assert all(f"| `{kind}` |" in manual for kind in kinds.KINDS)
