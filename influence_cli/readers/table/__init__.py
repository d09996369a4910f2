"""Delimited text, cut into lines, cells and columns."""
