"""Compiling, vectors, random streams and polynomials. Nothing here knows the model."""
