"""python -m benchmarks [NAME ...]: print the tables of all benchmarks, or of those named."""

import contextlib
import logging
import os
import platform
import sys
import tempfile
from importlib import import_module

from benchmarks.cpus import AVX2

PARTS = (
    "grid",
    "theory",
    "rewired",
    "fixed",
    "variety",
    "continuous",
    "cascades",
    "contacts",
    "seeds",
    "groups",
    "census",
    "measures",
    "corners",
    "limits",
    "generators",
    "reading",
    "fitting",
    "recovery",
    "batch",
    "scaling",
    "figures",
    "explorer",
)

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"  # core for core

if platform.machine() in ("x86_64", "AMD64") and "NUMBA_CPU_NAME" not in os.environ:
    os.environ.update(AVX2)  # as most laptops have

logging.getLogger("influence_cli").setLevel(logging.ERROR)  # notes would break the tables

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(PARTS)}")
for name in sys.argv[1:] or PARTS:
    part = import_module(f"benchmarks.{name}")
    print(f"\n### {part.__doc__.splitlines()[0].rstrip('.')}\n")
    print("| job | influence | baseline | ratio | target |\n|---|--:|---|--:|---|")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for row in part.measure():
            print(row.markdown(), flush=True)
