"""Specs: text in, one explicit and validated description of an experiment out. Imports no NumPy."""
