"""Tables with an edge in each row, as which a table is read that fits nothing else. Start with `read.py`."""
