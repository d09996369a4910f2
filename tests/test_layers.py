"""The folders of the package are its layers, and imports point down their list."""

import ast

from tests.support import ROOT

PACKAGE = ROOT / "influence_cli"
LAYERS = [
    *("__main__", "__init__", "cli", "api", "plots", "cluster", "sweep", "analysis", "results", "engines"),
    *("model", "readers", "networks", "spec", "rules", "numerics", "text", "errors", "version"),
]


def imports():
    """Each module, with each module or name of the package that it imports, as tuples of dotted parts."""
    for path in PACKAGE.rglob("*.py"):
        importer = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("influence_cli"):
                for alias in node.names:
                    yield importer, (*node.module.split(".")[1:], alias.name)


def test_imports_point_down():
    pairs = {(a[0], b[0]) for a, b in imports()}
    assert ("sweep", "results") in pairs
    assert not {(a, b) for a, b in pairs if LAYERS.index(a) > LAYERS.index(b)}
