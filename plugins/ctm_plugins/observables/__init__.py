"""The built-in observables. Each is one class, as a plugin's own would be."""
