"""The version is the same wherever it is stated."""

from ruamel.yaml import YAML

from influence_cli import __version__
from tests.support import ROOT


def test_the_flag_prints_the_version_that_a_result_records(cli, run):
    recorded = run(network={"kavg": 3}).provenance["program"]
    assert recorded.startswith(f"{__version__}+")
    assert cli("--version").out == f"influence {recorded}\n"


def test_the_citation_names_this_version():
    citation = YAML(typ="safe").load(ROOT / "CITATION.cff")
    assert citation["version"] == __version__
