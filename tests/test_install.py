"""`tools/install.py`, with a stand-in for pip, and the package without ISA-L."""

import importlib.util
import sys
import zlib

import pytest
from packaging.requirements import Requirement

from influence_cli.results import deflate
from tests.support import ROOT
from tools import install


@pytest.fixture
def pip(monkeypatch):
    """Make pip fail where `fails(arguments)` says so. Return the list of the calls that succeed."""

    def pip(fails):
        succeeded = []

        def pip_install(*arguments, show_errors=False):
            if not fails(arguments):
                succeeded.append(arguments)
            return not fails(arguments)

        monkeypatch.setattr(install, "pip_install", pip_install)
        return succeeded

    return pip


def test_the_pins_are_installed_where_they_have_wheels(pip, capsys):
    succeeded = pip(lambda arguments: False)
    install.install(["dev"])
    [arguments] = succeeded
    assert {"constraints.txt", "--only-binary", ".[dev]"} <= set(arguments)
    assert not capsys.readouterr().out


def test_the_bounds_stand_in_for_pins_without_wheels(pip, capsys):
    succeeded = pip(lambda arguments: "constraints.txt" in arguments)
    install.install([])
    assert succeeded == [("--prefer-binary", "--editable", ".")]
    assert "constraints.txt" in capsys.readouterr().out


def test_a_failed_installation_is_an_error(pip):
    pip(lambda arguments: True)
    with pytest.raises(SystemExit, match="failed"):
        install.install([])


def test_a_peer_without_a_wheel_does_not_keep_the_others_out(pip, capsys):
    lacking, *others = install.EXTRAS["peers"]
    succeeded = pip(lambda arguments: lacking in arguments)
    install.install_if_possible("peers")
    assert [arguments[-1] for arguments in succeeded] == others
    assert lacking in capsys.readouterr().out


def test_every_dependency_has_a_lower_bound_and_a_pin_within_it():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.lower().split("==") for line in lines if not line.startswith("#"))
    for text in install.PROJECT["dependencies"] + install.EXTRAS["dev"] + install.EXTRAS["peers"]:
        requirement = Requirement(text)
        assert pins[requirement.name] in requirement.specifier
    for text in install.lower_bounds():
        assert [bound.operator for bound in Requirement(text).specifier] == ["=="]


def test_zlib_stands_in_for_isal(monkeypatch):
    monkeypatch.setitem(sys.modules, "isal.isal_zlib", None)
    plain = importlib.util.module_from_spec(deflate.__spec__)
    deflate.__spec__.loader.exec_module(plain)
    assert plain.compress is zlib.compress
    data = bytes(range(256)) * 100
    assert plain.decompress(deflate.compress(data, 1)) == deflate.decompress(plain.compress(data, 1)) == data
    assert plain.crc32(data, 7) == deflate.crc32(data, 7)
