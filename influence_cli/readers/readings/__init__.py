"""The ways to read a table as a network. Start with `decide.py`, which chooses between them.

Each way has a function `recognize`, which says whether the rows fit it and why, and one that reads them.
"""
