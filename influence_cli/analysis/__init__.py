"""Fixed points, cycles and bifurcations of a theory, solved for and not read off its orbits.

`findings.Analysis` is the way in. The modules have three jobs:

    what is analyzed    subject, family, passage
    solving             solutions, fixed_points, corners, continuation, bifurcations;
                        consensus, scan, outline; stability, legs, end_states;
                        and for each kind of question, at_point, diagram, curves, takeoff
    wording             report (the data that `--json` prints); notes, problems and phrases (the sentences)

These words have one meaning here:

    place        where a parameter stands in its range, from 0 at the lower end to 1 at the upper
    solution     a fixed point or a cycle, at one place
    branch       the solutions that one leads to as the place changes
    leg          a part of a branch along which the stability stays the same
    scan         the stability of a consensus at evenly spaced places
    consensus    a fixed point with ρ = 0 or ρ = 1
    multiplier   an eigenvalue of the Jacobian of one period: the factor by which a disturbance grows
    excess       how far a multiplier lies beyond the limit of stability. It is negative for a stable one
"""
