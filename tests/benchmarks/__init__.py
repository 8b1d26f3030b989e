"""`make bench`. Nothing here is a test: it prints figures beside their targets."""
