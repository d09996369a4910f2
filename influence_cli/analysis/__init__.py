"""Fixed points, cycles and bifurcations of a theory, solved for and not read off its orbits."""
