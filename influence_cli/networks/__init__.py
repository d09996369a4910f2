"""The network type, node labels, degree distributions and random networks."""
