"""The built-in analyses, one module each, written against the public API."""
