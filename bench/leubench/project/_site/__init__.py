"""Tracks, signals, routes and what their aspects mean."""
