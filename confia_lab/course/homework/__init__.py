"""Homework that checks itself, and its exports for instructors. The problems are under ``exercises/``."""
