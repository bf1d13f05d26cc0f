"""Certificates of verdicts: the statement for ``symdyn.checker``, and the premises it asks for."""
