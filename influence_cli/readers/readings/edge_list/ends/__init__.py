"""Which two columns of an edge list hold the ends. Start with `choose.py`.

Unless a title says otherwise, they are the first two. Each other module knows one layout in which they are
not, and claims a table only if that is clear: the first two columns fit badly, and another two share their
values as ends do. What is less clear is left to the check on the network that comes out.
"""
