"""The theories: deterministic equations for the shares of nodes that are on.

    what every theory provides    theory, equations
    what is done with any         engine, recorder, stretches, orbits, flows, attractor
    maps of one variable          one_variable, with maps, bernstein and map_orbits;
                                  its theories are dense, mean_field and final_size
    many variables                node_types and ame, with strata, and their classes and kernels beside them;
                                  dense_cohorts; master;
                                  pooled_orbits, pooled_response and pooled_rest, for types without
                                  correlations

A *component* is one number of a theory's state. A *segment* is an interval of ρ on which a tabulated function
is one polynomial. A *tangent* is an infinitely small disturbance of a state.
"""
