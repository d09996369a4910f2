"""python -m benchmarks [NAME ...]: print the table of docs/performance.md, or the named parts of it."""

import contextlib
import os
import sys
import tempfile
from importlib import import_module

PARTS = ("grid", "theory", "rewired", "fixed", "census", "limits", "reading", "batch", "scaling", "figures")

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"  # core for core

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(PARTS)}")
for name in sys.argv[1:] or PARTS:
    part = import_module(f"benchmarks.{name}")
    print(f"\n### {part.__doc__.splitlines()[0].rstrip('.')}\n")
    print("| job | influence | baseline | ratio | target |\n|---|--:|---|--:|---|")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for row in part.measure():
            print(row.markdown(), flush=True)
