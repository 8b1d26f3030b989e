"""Reports as terminal text, figures and data files."""
