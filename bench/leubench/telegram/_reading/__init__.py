"""Telegram files as tools and people write them."""
