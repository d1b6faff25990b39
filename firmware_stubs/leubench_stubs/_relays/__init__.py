"""Emulated relay boards and output modules."""
