"""The virtual test run: a planning check, not an approved on-board unit."""
