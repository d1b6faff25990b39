"""Ports, buses and the protocols on them that several drivers share."""
