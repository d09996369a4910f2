"""Networks and tables about nodes from files, and networks from other libraries' graphs.

A reader for each format makes a `Draft`, which holds the edges as listed. `clean` then settles direction,
repeats and node order in the same way for all of them, and `judge` looks for signs of a misreading.
Start with `read.py`, which takes these steps.
"""

from influence_cli.readers.loaded import Loaded
from influence_cli.readers.read import convert_network, read_network
