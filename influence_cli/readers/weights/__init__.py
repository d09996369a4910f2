"""Edge weights: which values are allowed, how they are read, and how those of repeated edges combine."""
