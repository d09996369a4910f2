"""The fast stepper for a fixed network in continuous time."""
