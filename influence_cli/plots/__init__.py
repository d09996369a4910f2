"""Figures of results. They need no display and no pyplot.

`kinds` lists the kinds, `choosing` picks one for a result, `making` draws it and `saving` writes it.
`selection/`, `drawing/` and `curves/` serve all kinds, and each other folder holds a family of them.
"""
