"""What theory expects of a system, and which of its assumptions the system meets."""
