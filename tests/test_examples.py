"""Every command and program in the manual and in `--help` runs, on fewer steps, nodes and cells."""

import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import typer

from influence_cli.cli import options
from influence_cli.cli.main import app
from influence_cli.plots.drawing import style
from influence_cli.spec.model import values_of
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(
    r"^```(\w*)\n((?s:.*?))^```"  # a block in some language
    r"|^    (influence .*)"  # an indented command
    r"|`(influence \w+ [a-z/-]+\.(?:toml|h5)[^`]*)`",  # a command on some file, within a sentence
    re.MULTILINE,
)


@pytest.fixture(autouse=True)
def small(monkeypatch):
    make_spec = options.make_spec

    def shrunk(path, settings, *network, **flags):
        spec = make_spec(path, settings, *network, **flags)
        less = ["time.transient=30", "time.measure=30", f"replicates={min(spec.replicates, 10)}"]
        axes = {name: values_of(spec, name) for name in spec.sweep}
        less += [f"sweep.{name}={thinned(values)}" for name, values in axes.items() if len(values) > 4]
        if hasattr(spec.network, "nodes"):
            nodes = max(200, 2 * round(getattr(spec.network, "kavg", None) or 0))
            less.append("sweep.nodes=64,100" if "nodes" in spec.sweep else f"network.nodes={nodes}")
        if getattr(spec.network, "kmax", 0) > 50:
            less.append("network.kmax=50")
        if spec.time.cycle_limit:
            less.append("time.cycle_limit=2000")
        return make_spec(path, [*(settings or ()), *less], *network, **flags)

    monkeypatch.setattr(options, "make_spec", shrunk)
    monkeypatch.setitem(style._SETTINGS, "figure.dpi", 40)


def thinned(values):
    return [values[i] for i in np.linspace(0, len(values) - 1, 4).astype(int)]


@pytest.fixture
def shell(cli):
    """Run a line that calls `influence`, and may send its output to a file."""

    def shell(line):
        program, *words = shlex.split(os.path.expandvars(line.removeprefix("exec ")), comments=True)
        words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
        answer = cli("", *words)
        assert (program, answer.status) == ("influence", 0), f"{line}\n{answer.err}"
        if target:
            Path(target).write_text(answer.out, "utf-8")
        return answer

    return shell


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.stem != "gallery"], ids=lambda page: page.name
)
def test_a_page(page, shell, monkeypatch):
    for name in ("SLURM_ARRAY_TASK_ID", "PBS_ARRAY_INDEX"):
        monkeypatch.setenv(name, "0")
    variables = {}
    for language, code, *alone in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "toml" or (language == "csv" and code.startswith("#")):
            Path(code.split()[1]).write_text(code, "utf-8")
        elif language == "csv":
            Path("contacts.csv").write_text(code, "utf-8")
        elif language == "python":
            exec(code, variables)
        elif language == "console":
            line, _, printed = code.removeprefix("$ ").partition("\n")
            answer = shell(line)
            assert answer.err + answer.out == printed
        else:  # `.ci/run` runs those of make and pip
            for line in "".join([code, *alone]).splitlines():
                if language == "sh" or re.match("(exec )?influence ", line):
                    shell(line)


@pytest.mark.parametrize(
    "section",
    (ROOT / "docs/gallery.md").read_text("utf-8").split("\n## "),
    ids=lambda text: text.split("\n")[0],
)
@pytest.mark.slow
def test_the_gallery(section, shell):
    """Results that a section does not make are made as `make figures` makes them."""
    shutil.copytree(ROOT / "configs", "configs")
    lines = ["".join(found) for found in EXAMPLE.findall(section)]
    assert lines
    for line in lines:
        if ".mp4" in line and not shutil.which("ffmpeg"):
            line = line.replace(".mp4", ".gif")
        for path, name, theory in re.findall(r"(?<!-o )(runs/([\w-]+?)(?:-(theory|ame))?\.h5)", line):
            engine = f"--set engine={theory.replace('theory', 'mean-field')}" if theory else ""
            if not Path(path).exists():
                shell(f"influence run configs/{name}.toml -o {path} {engine}")
        shell(line)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_the_help(command, cli, shell):
    text = cli(f"{command} --help").out
    assert not re.search(r"[a-z]\.\.\.$|\[\[|[{<]|x>=", text, re.MULTILINE)
    lines = text.partition("Example:")[2].split("\n\n")[0].strip().splitlines()
    assert f"influence {command}" in lines[-1]
    for line in lines:
        shell(line.strip())
    for flag, values in re.findall(r"(--kavg|--alpha) R +The [^.]*?such as (.*?)\.\n", text, re.DOTALL):
        for value in re.findall(r"\d[\d.,:]*\d|\d", values) if command == "sweep" else ():
            shell(f"influence sweep --kavg 3 {flag} {value}")
