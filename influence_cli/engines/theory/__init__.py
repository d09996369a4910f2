"""The theories: each gives a state, a step and its observables, and `engine` follows the orbits of any."""
