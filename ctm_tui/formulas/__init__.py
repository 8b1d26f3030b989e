"""Formulas from plain functions: traced, differentiated, and compiled to vector code."""
