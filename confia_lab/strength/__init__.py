"""Stress against strength, and generation against demand."""
