"""The plain stepper, which states the model node by node, and its variant for a tiny α."""
