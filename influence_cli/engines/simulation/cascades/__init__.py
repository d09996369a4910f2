"""Cascades: runs of a permanent rule under D-F at α = 1, which cost only what they touch."""
