"""The system as an object, with one driver for its waves and one for its orbits."""
