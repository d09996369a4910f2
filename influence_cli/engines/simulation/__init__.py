"""The simulation engine: a module for each way of stepping, and the search for cycles."""
