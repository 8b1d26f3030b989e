"""Choosing an analysis and its parameters."""
