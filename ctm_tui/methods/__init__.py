"""The ways to compute the steps. The plain ones define what the fast ones must give."""
