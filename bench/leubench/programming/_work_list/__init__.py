"""Which balise is to hold which telegram."""
