"""The kinds of dynamical system that one compartment graph can describe."""
