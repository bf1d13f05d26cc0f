"""One prover for every theorem: a goal goes in, and a tree of named rules comes out."""
