"""The folders of the package are its layers, and imports point down their list."""

import ast
import graphlib
import re

from tests.support import ROOT

PACKAGE = ROOT / "influence_cli"
LAYERS = [
    *("__main__", "__init__", "cli", "api", "fitting", "plots", "cluster", "sweep", "inference", "analysis"),
    *("results", "search", "engines"),
    *("model", "readers", "spec", "networks", "rules", "numerics", "text", "errors", "version"),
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


def modules_imported():
    """For each module, those that it imports anywhere, even inside a function or only for types."""
    modules = {path.relative_to(PACKAGE).with_suffix("").parts for path in PACKAGE.rglob("*.py")}
    imported = {module: set() for module in modules}
    for importer, name in imports():
        candidates = name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__")
        imported[importer].add(next(module for module in candidates if module in modules))
    return imported


def test_imports_form_no_circle():
    imported = modules_imported()
    assert ("numerics", "piecewise") in imported["rules", "response"]  # only deferred, and for types
    graphlib.TopologicalSorter(imported).prepare()  # its error lists the circle


def test_modules_are_imported_in_the_one_way_that_these_tests_see():
    for path in PACKAGE.rglob("*.py"):
        assert not re.search(r"^ *(import influence_cli|from \.)", path.read_text("utf-8"), re.MULTILINE), (
            path
        )


def test_engines_know_neither_the_spec_nor_each_other():
    pairs = {(a, b) for a, b in imports() if a[0] == "engines"}
    assert not {(a, b) for a, b in pairs if b[0] == "spec" or b[-1] == "Experiment"}
    assert not {(a, b) for a, b in pairs if {a[1], b[1]} == {"theory", "simulation"}}


def test_only_the_spec_compares_an_engine_or_a_design_with_text():
    comparison = re.compile(r"""(engine|design)["\]]* *([=!]=|(not )?in) *\(?"|design\.(starts|ends)with""")
    assert comparison.search('spec.engine in ("dense", "master")')
    sources = (path for path in PACKAGE.rglob("*.py") if path.parent.name != "spec")
    assert not [path.name for path in sources if comparison.search(path.read_text("utf-8"))]
