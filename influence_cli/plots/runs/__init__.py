"""Figures of single runs: their course over time, and the cycles on which they end."""
