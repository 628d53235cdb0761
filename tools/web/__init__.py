"""The web edition: `python3 start.py site`."""
