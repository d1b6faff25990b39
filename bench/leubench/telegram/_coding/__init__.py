"""Shaping, checking and receiving, by SUBSET-036."""
