"""Figures of the rule, and of the map from one step to the next that it gives rise to."""
