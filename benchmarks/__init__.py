"""Speed and memory, each figure beside its baseline in the same run. Start with `make bench`."""
