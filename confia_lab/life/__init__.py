"""Whatever has a lifetime: the laws, and the lives made from other lives."""
