"""Reading, programming, verifying and restoring balises, one by one or in a batch."""
