"""A colour to draw a lamp in, guessed from its name. The name is always written beside it."""

import re

_COLOURS = {
    r"red|rot|rouge|rosso|\br\d?\b": "#e02020",
    r"green|gr[uü]e?n|vert|verde|\bg[\dabc]?\b": "#10a848",
    r"orange|yellow|amber|gelb|jaune|aranci|giallo|\b[oy][\dabc]?\b": "#f5a000",
    r"white|weiss|blanc|bianco": "#ffffff",
}
UNKNOWN, DARK = "#58b0f0", "#4a4f55"


def lamp_colour(name: str) -> str:
    return next((colour for words, colour in _COLOURS.items() if re.search(words, name)), UNKNOWN)
