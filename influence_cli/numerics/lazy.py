"""NumPy for the rules, imported on first use, since a spec must be checked without waiting for it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Floats", "Generator", "Ints", "np"]

if TYPE_CHECKING:
    import numpy as np
    from numpy.random import Generator

    from influence_cli.numerics.arrays import Floats, Ints
else:

    class _NumPy:
        def __getattr__(self, name: str) -> Any:
            return getattr(import_module("numpy"), name)

    np, Floats, Ints, Generator = _NumPy(), Any, Any, Any
