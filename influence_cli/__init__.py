"""Binary-state influence processes on networks.

The model is that of Harris, Danforth and Dodds, Phys. Rev. E 88, 022816 (2013). The names below are the
public interface. They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from influence_cli.errors import InfluenceError
from influence_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from influence_cli.api import analyze, compare, fit, load_spec, run
    from influence_cli.plots.rendering import render
    from influence_cli.results.result import Result, open_result
    from influence_cli.spec.model import Spec

__all__ = [
    "InfluenceError",
    "Result",
    "Spec",
    "analyze",
    "compare",
    "fit",
    "load_spec",
    "open_result",
    "render",
    "run",
]

# The module that defines each name which is loaded on first use.
_HOMES = {
    "load_spec": "api",
    "run": "api",
    "analyze": "api",
    "compare": "api",
    "fit": "api",
    "render": "plots.rendering",
    "Spec": "spec.model",
    "Result": "results.result",
    "open_result": "results.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
