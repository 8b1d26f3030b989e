"""What a system is made of: its keys, its model and steps, its drive, a start and observables."""
