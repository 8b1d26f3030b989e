"""Finds and loads plugins, and keeps what they provide by name."""
