"""Figures of invariant densities: of single cells, along one axis, and over two."""
