"""Oscilloscopes as readers."""
