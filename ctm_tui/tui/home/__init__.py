"""The first screen: the sessions, and what the keys do to them."""
