"""Seeded surveys of random settings. `python -m support.survey wild|paper|remedies COUNT [FIRST]`
runs a long one.

`settings` draws them for the table in `models`. `classical` and `quantum` compare each analysis
with the reference, `alarms` judges its warnings, and `verdict` puts all that together. `coverage`
tests the error bars, over many seeds.
"""
