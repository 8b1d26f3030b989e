"""What analyses share: ensembles, long runs in slices, fits, and where each law holds."""
