"""Items that fail, are repaired, and fail again."""
