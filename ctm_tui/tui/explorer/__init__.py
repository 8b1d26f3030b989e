"""A Poincaré section that follows the keys."""
