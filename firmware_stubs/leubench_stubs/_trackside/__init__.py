"""The emulated devices under test: LEUs, balises and loops."""
