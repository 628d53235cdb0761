"""Boolean functions, and the binary decision diagram that answers every question about one."""
