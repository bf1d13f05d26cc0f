"""SBML, through libSBML."""

#: The namespace of the annotation that keeps the infected set and the split in a written file.
NAMESPACE = "urn:symdyn:1"
