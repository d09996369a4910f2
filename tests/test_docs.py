"""The manual's links lead somewhere, and its spec reference matches the models."""

import json
import re

import pytest
import typer

from influence_cli import Spec
from influence_cli.cli.main import app
from influence_cli.plots import kinds
from influence_cli.spec.fit import Fit
from influence_cli.spec.groups import GroupKeys
from influence_cli.spec.kinds import KINDS
from influence_cli.spec.settings import Initial, Record, Time
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "benchmarks/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return (ROOT / "docs" / page).read_text("utf-8")


def test_the_gallery_shows_the_commands_of_make_figures():
    recipes = re.findall(r"\$\(call draw,([\w-]+)\) (.*)", (ROOT / "Makefile").read_text())
    assert len(recipes) > 10
    for name, words in recipes:
        words = words.replace("$(RUNS)", "runs")
        assert f"    influence render {words}\n" in text("gallery.md")
        assert f"(images/{name}.png)" in text("gallery.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", text(page)):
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
    assert [key for key, _ in documented("[fit]")] == list(Fit.model_fields)
    assert [key for key, _ in documented("[groups]")] == list(GroupKeys.model_fields)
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
