"""Networks and threshold tables from files, and networks from other libraries' graphs.

A reader for each format makes a `Draft`, which holds the edges as listed. `clean` then settles direction,
repeats and node order in the same way for all of them.
"""

from influence_cli.readers.loaded import Loaded
from influence_cli.readers.read import convert_network, read_network
