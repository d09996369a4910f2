"""Tables whose rows are about nodes: the node table, the threshold table and observed states.

`records.py` reads them all. The other modules give their columns a meaning.
"""
