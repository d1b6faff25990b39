"""The balise's up-link, beside the tele-powering carrier."""
