"""Fast steppers for the R designs, in which the network is new at every step."""
