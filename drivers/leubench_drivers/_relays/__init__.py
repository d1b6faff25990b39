"""Relay boards and output modules, which stand in for a signal's lamps."""
