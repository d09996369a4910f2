"""The ways to read a table as a network, and `detection`, which decides between them."""
