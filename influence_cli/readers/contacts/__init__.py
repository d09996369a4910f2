"""Lists of contacts: their times, the windows that those are cut into, and the network of all contacts."""
