"""Emulated devices on the bench link."""
