"""Random moves on one LEU until one goes wrong, and the search for a short sequence."""
