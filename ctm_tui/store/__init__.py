"""Sessions on disk: descriptions, checkpoints, locks and saved results."""
