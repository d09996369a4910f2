"""Estimating a rule from observed states.

    data/            a table or a result  →  `Observations`
    exposure/        →  spells, in each of which a node's (own, j, k) stays the same
    counts.py        →  how long nodes were at risk in each situation, and how often they flipped
    likelihoods/     →  log L at any values of the free numbers
    estimation/      →  the greatest log L, with errors and intervals

`fitting.py` takes a spec along that path.
"""
