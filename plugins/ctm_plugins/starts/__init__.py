"""The built-in starts. Each is one class, as a plugin's own would be."""
