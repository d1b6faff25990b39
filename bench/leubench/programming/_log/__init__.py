"""The balise log: what was done to which balise, and what that proves."""
