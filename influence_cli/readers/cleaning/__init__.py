"""From a draft to a network, in one way for all formats. Start with `clean.py`, which takes the steps.

As in a `Draft`, an *arc* is a directed edge. Where `edges` stands beside `arcs`, it means the undirected.
"""
