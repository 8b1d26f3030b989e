"""Help for the authors of plugins: a starting point, and a check of the contract."""
