"""Several curves in one panel: `arranging` decides which share a panel, and `key` how they are told apart."""
