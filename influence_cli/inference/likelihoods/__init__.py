"""The chance of the observed flips under a rule: a module for each way in which nodes can differ."""
