"""Drawings of a capture, as data and as SVG."""
