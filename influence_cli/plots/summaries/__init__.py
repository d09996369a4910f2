"""Figures that sum up each cell or each node in one number, such as a mean or a period."""
