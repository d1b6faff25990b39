"""The job of analysing a capture file: its telegrams, its measurements and their verdict."""
