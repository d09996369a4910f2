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
    for name in ("__init__", "errors", "numerics/jit", "numerics/posix", "version"):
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


@pytest.mark.slow
def test_it_is_never_stale_raced_or_trusted_when_damaged(call):
    assert call(2, 2.5, 1j) == ["4 compiled", "5.0 compiled", "2j compiled"]
    assert call(2, 2.5, 1j) == ["4 cached", "5.0 cached", "2j cached"]
    for path in Path("cache").glob("influence/*/*"):
        path.write_bytes(path.read_bytes()[:-9])
    assert call(2) == ["4 compiled"]
    callee = Path("influence_cli/callee.py")
    callee.write_text(callee.read_text().replace("return x", "return -x"))
    assert call(2) == ["-4 compiled"]


CHANGED_NUMBA = """
import logging, sys
from numba.core import compiler, dispatcher
from influence_cli.numerics import jit

logging.basicConfig(stream=sys.stdout, format="%(message).33s")
assert jit.kernel(lambda x: x)(1) == 1

def again():
    print(jit.kernel(lambda x: x)(1), jit.kernel(lambda x: x)(2.5))
    jit._note_no_cache.cache_clear()

del compiler.CompileResult._rebuild, compiler.CompileResult._reduce
again()
jit._Cache("any", None).load_overload("other", "arguments", than="before")
jit._note_no_cache.cache_clear()
dispatcher.NullCache = type("Renamed", (), {})
jit.kernel(lambda x: x)
"""


@pytest.mark.slow
def test_a_change_in_numbas_private_interface_costs_only_the_cache(call, tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    answer = subprocess.run([sys.executable, "-c", CHANGED_NUMBA], env=env, capture_output=True, text=True)
    note = "compiled kernels cannot be cached"
    assert answer.stdout.splitlines() == [note, "1 2.5", note, note], answer.stderr


@pytest.mark.slow
def test_it_falls_back_where_home_cannot_be_written(call, tmp_path):
    homeless = {"XDG_CACHE_HOME": os.devnull, "TMPDIR": str(tmp_path)}
    assert call(2, **homeless) + call(2, **homeless) == ["4 compiled", "4 cached"]
    (tmp_path / f"influence-{os.getuid()}").chmod(0o777)  # others could have put code there
    assert call(2, **homeless) == ["4 compiled"]
