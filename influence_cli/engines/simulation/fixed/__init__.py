"""Fast steppers for a fixed network in discrete time."""
