"""Maintenance policies and the plans they return."""
