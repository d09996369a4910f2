"""The network type, its weights and labels, and the random networks."""
