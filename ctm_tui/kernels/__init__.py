"""Compiled inner loops. Importing numba is slow, so the maps import these on first use."""
