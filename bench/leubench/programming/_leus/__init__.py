"""Loading LEUs' tables and modems' keys."""
