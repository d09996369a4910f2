"""From a spec to a result: the grid is cut into work units, which workers compute, save and merge."""
