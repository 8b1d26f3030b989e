"""Counts how often a result lies within two of its error bars of a value that is known to be true.

`python -m support.survey coverage SEEDS [FIRST] [ANALYSIS...]` prints the tables of docs/errors.md.

`classical`, `transport` and `spectra` each have a list `CASES`, in the terms of `case`, and a list
`UNCHECKED` of the results that no case can judge. `counting` runs them, and `tables` prints.
"""
