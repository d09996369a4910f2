"""From a spec to a result: the grid is cut into work units, which workers compute, save and merge.

Here an *experiment* is all that one spec asks for.
"""
