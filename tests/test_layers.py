import ast

from tests.support import ROOT

PACKAGE = ROOT / "influence_cli"
LAYERS = [
    {"__init__", "__main__"},
    {"cli"},
    {"api"},
    {"plots", "sweep"},
    {"theory", "simulation", "results"},
    {"task", "tally", "realization", "system", "inputs"},
    {"networks", "responses"},
    {"spec"},
]


def depth(name):
    return next((i for i, layer in enumerate(LAYERS) if name in layer), len(LAYERS))


def imports():
    for path in PACKAGE.rglob("*.py"):
        importer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("influence_cli"):
                for imported in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    yield importer, imported


def test_imports_point_one_way():
    pairs = {(a, b) for a, b in imports() if a != b}
    assert ("sweep", "results") in pairs
    assert not {(a, b) for a, b in pairs if depth(a) > depth(b) or (b, a) in pairs}
    assert not {(a, b) for a, b in pairs if {a, b} <= {"theory", "simulation", "results"}}
