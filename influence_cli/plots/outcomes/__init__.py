"""How large, how likely and how soon: one number of each run, averaged over the runs of a cell.

`kinds` chooses the number and the form of the figure: `curves`, `heat_maps`, or `rows` for single cells.
"""
