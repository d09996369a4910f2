"""The simulation: `plain` states the model, and each entry of `table` steps some systems faster."""
