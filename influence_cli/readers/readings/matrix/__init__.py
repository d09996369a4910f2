"""Adjacency and incidence matrices as text. `shape.py` recognizes them, and `read.py` reads them."""
