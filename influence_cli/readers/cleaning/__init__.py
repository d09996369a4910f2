"""From a draft to a network, in one way for all formats."""
