"""Commands for those who maintain the course. They are not installed with it."""
