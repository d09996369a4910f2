"""Peers: the programs, libraries and fonts that some tests use, and that not every machine can install."""

import importlib
import os

import pytest


def lacking(what):
    """Skip the test, since `what` is not installed. With REQUIRE_PEERS set, as in .ci/run, fail it."""
    __tracebackhide__ = True
    if os.environ.get("REQUIRE_PEERS"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}", allow_module_level=True)


def peer(module):
    """Import a module of a peer by its dotted name, or skip the test if that is not installed."""
    __tracebackhide__ = True
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        lacking(f"the Python package {error.name}")
