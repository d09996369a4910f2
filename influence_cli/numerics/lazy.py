"""NumPy, imported on first use.

Rules and generators use it, since a spec is checked without waiting for it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Array", "Floats", "Generator", "Ints", "np"]

if TYPE_CHECKING:
    import numpy as np
    from numpy.random import Generator

    from influence_cli.numerics.arrays import Array, Floats, Ints
else:

    class _NumPy:
        def __getattr__(self, name: str) -> Any:
            value = getattr(import_module("numpy"), name)
            setattr(self, name, value)  # so that the next use does not come here
            return value

    np = _NumPy()
    Array = Floats = Ints = Generator = Any
