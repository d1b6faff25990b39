"""The emulated test equipment, wired to a site."""
