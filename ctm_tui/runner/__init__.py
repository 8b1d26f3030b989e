"""Runs tasks on worker threads or a cluster, with progress, checkpoints and pausing."""
