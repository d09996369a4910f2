"""The fast stepper for a list of contacts. A step visits only the nodes that could change in it."""
