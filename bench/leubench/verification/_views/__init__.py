"""A run for a terminal, for a page, on paper and for other programs."""
