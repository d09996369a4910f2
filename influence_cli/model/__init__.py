"""A spec resolved into a `System`: a rule, a network and a start, and the random draws that they make."""
