"""Folders and ZIP archives with one file for each telegram."""
