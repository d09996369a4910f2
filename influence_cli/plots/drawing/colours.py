"""The scales of colours for densities and for the states of nodes."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize

SHADES = 256  # in a smooth colour map


def greys(darkest: float = 0) -> ListedColormap:
    """A colour map from white down to this lightness, where 0 is black."""
    return ListedColormap(np.linspace([1, 1, 1], [darkest, darkest, darkest], SHADES))


def unit_scale(colour_map: Colormap) -> ScalarMappable:
    """A scale that spreads a colour map over the values from 0 to 1."""
    return ScalarMappable(Normalize(0, 1), colour_map)
