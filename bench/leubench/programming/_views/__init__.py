"""The work on balises for a terminal, on paper and for other programs."""
