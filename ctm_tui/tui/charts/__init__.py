"""Charts on the screen, and their export."""
