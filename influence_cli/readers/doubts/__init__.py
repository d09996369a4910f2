"""The check on a network that was read. Start with `judge.py`; the other modules look for the signs."""
