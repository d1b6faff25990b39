"""Signal processing that both interfaces use."""
