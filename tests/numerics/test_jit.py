"""The kernel cache, seen from outside by processes that run a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

PROGRAM = """
from influence_cli.caller import twice
print(twice({argument}), "compiled" if twice.stats.cache_misses else "cached")
"""


@pytest.fixture
def call(tmp_path):
    package = Path("influence_cli")
    (package / "numerics").mkdir(parents=True)
    for name in ("__init__", "errors", "numerics/jit", "version"):
        shutil.copy(ROOT / package / f"{name}.py", package / f"{name}.py")
    (package / "callee.py").write_text("from .numerics.jit import inline\n@inline\ndef one(x): return x\n")
    (package / "caller.py").write_text(
        "from .numerics.jit import kernel\nfrom .callee import one\n"
        "@kernel\ndef twice(x): return 2 * one(x)\n"
    )

    def call(*arguments, **variables):
        env = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "cache")} | variables
        commands = ([sys.executable, "-B", "-c", PROGRAM.format(argument=a)] for a in arguments)
        processes = [subprocess.Popen(c, env=env, stdout=subprocess.PIPE, text=True) for c in commands]
        return [process.communicate()[0].strip() for process in processes]

    return call


def test_it_is_never_stale_raced_or_trusted_when_damaged(call):
    assert call(2, 2.5, 1j) == ["4 compiled", "5.0 compiled", "2j compiled"]
    assert call(2, 2.5, 1j) == ["4 cached", "5.0 cached", "2j cached"]
    for path in Path("cache").glob("influence/*/*"):
        path.write_bytes(path.read_bytes()[:-9])
    assert call(2) == ["4 compiled"]
    callee = Path("influence_cli/callee.py")
    callee.write_text(callee.read_text().replace("return x", "return -x"))
    assert call(2) == ["-4 compiled"]


def test_it_falls_back_where_home_cannot_be_written(call, tmp_path):
    homeless = {"XDG_CACHE_HOME": os.devnull, "TMPDIR": str(tmp_path)}
    assert call(2, **homeless) + call(2, **homeless) == ["4 compiled", "4 cached"]
    (tmp_path / f"influence-{os.getuid()}").chmod(0o777)  # others could have put code there
    assert call(2, **homeless) == ["4 compiled"]
