"""The deterministic engines (dense, mean-field, master), and bifurcations solved for."""
