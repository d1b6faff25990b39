"""Baselines, and what differs between two runs."""
