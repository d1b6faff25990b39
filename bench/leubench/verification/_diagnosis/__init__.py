"""The likely cause behind failed steps. No verdict depends on it."""
