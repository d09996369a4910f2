"""Figures of results. `kinds` lists them, and each has a module. They need no display and no pyplot."""
