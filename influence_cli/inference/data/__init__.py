"""Observed states, from a table or from a result, in the one form that the counting reads."""
