"""Doing steps: on a rig, in the field, or from another tool's readings."""
