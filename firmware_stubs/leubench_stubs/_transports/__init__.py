"""Loopback servers, and the protocols on them that several stubs share."""
