"""Input as people write it, read the same way in the form, on the command line and in recipes."""
