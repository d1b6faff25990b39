"""The words of design offices in English, French, German and Italian."""

import re
import unicodedata
from functools import lru_cache

from leubench.project._model import DEFAULT, FAULT, FIXED, BaliseKind


@lru_cache(maxsize=8192)
def bare(text: str) -> str:
    """Words without their accents, letter case and punctuation."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold()
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", plain))


def _words(text: str) -> frozenset[str]:
    return frozenset(bare(word) for word in text.split(","))


_COLUMNS = {
    "leu": ("leu, encoder, codeur", "signal, segnale, signal name, signalname, signalbezeichnung"),
    "aspect": (
        "aspect, aspects, signal aspect, image, images, image signal, aspect signal, signalbild,"
        "bild, begriff, signalbegriff, fahrbegriff, aspekt, aspetto, aspetto segnale, immagine,"
        "immagine segnale, signal image",
        "indication, état, zustand, stato, state",
    ),
    "lamps": (
        "lamps, lamp, lights, lamps lit, lit lamps, lamp pattern, lampes, lampe, feux, feu,"
        "lampes allumées, feux allumés, lampen, lichter, leuchten, signallampen, lampenbild,"
        "lampade, lampada, luci, lampade accese, luci accese",
        "inputs, entrées, eingänge, eingaenge, ingressi",
    ),
    "output": (
        "output, leu output, sortie, sortie leu, ausgang, leu ausgang, uscita, uscita leu",
        "out, port, channel, canal, kanal, canale",
    ),
    "telegram": (
        "telegram, telegrams, télégramme, télégrammes, telegramm, telegramma, telegrammi",
        "user data, userdata, deshaped, unshaped, données utilisateur, données utiles, nutzdaten,"
        "dati utente, telegrammdaten, telegram data",
        "shaped, hex, data, données, daten, dati, content, contenu, inhalt, contenuto",
    ),
    "group": (
        "group, balise group, groupe, groupe balises, gruppe, balisengruppe, gruppo, gruppo balise,"
        "gruppo boe",
        "bg, gb, datenpunkt, punto informativo",
    ),
    "balise": ("balise, eurobalise, boa", "position in group, position groupe"),
    "type": ("type, typ, tipo, balise type, type balise, balisentyp, tipo balise", "kind, art"),
    "name": ("name, nom, nome, balise name, nom balise", "bezeichnung, désignation, id"),
    "file": ("file, file name, filename, fichier, nom fichier, datei, dateiname, nome file",),
    "origin": ("origin",),
}
ROLES = tuple(_COLUMNS)
_ROLE_OF = {
    word: (role, rank)
    for role, ranks in _COLUMNS.items()
    for rank, words in enumerate(ranks, 1)
    for word in _words(words)
}
_FILLERS = _words("de, du, des, la, le, l, d, di, del, della, der, of, the")
_NUMBER_SIGNS = _words("n, no, nr, num, numéro, nummer, numero, number, id")
_SPELLINGS = _words("hex, hexa, hexadécimal, hexadezimal, esadecimale, base64")
_HEADS = _words("name, nom, nome")

REMARKS = _words(
    "remark, remarks, note, notes, comment, comments, checked, approved, description, remarque,"
    "remarques, commentaire, commentaires, observation, observations, vérifié, contrôlé, approuvé,"
    "visa, bemerkung, bemerkungen, kommentar, geprüft, visum, beschreibung, osservazioni, nota,"
    "verificato, descrizione, date, datum, version, versione, revision, rev, indice, index, km,"
    "n, no, nr, pos, line, ligne, zeile, riga, ok, status, statut, errorcode, crc, sha256,"
    "m mcount, n pig, n total, nid c, nid bg, track, voie, gleis, binario"
)
_DESCRIPTIVE = (REMARKS - _words("n, no, nr")) | _words(
    "speed, vitesse, geschwindigkeit, velocità, distance, distanz, distanza, length, longueur,"
    "länge, lunghezza, gradient, pente, déclivité, neigung, pendenza, position, pk, station, gare,"
    "bahnhof, stazione, lieu, ort, standort, location, author, auteur, autor, autore, signature,"
    "unterschrift, firma, time, heure, zeit, uhrzeit, ora, format, formato, bits, checksum, hash,"
    "packet, packets, paquet, paquets, paket, pakete, pacchetti, meaning, signification, bedeutung,"
    "significato, hinweis, anmerkung, commento, commenti, operator, opérateur, prüfer, serial"
)
_READ = _words(
    "read, readback, readout, reading, actual, measured, received, observed, lu, lue, lus, lues,"
    "relu, lecture, relecture, relevé, mesuré, reçu, gelesen, gelesenes, ausgelesen, ausgelesenes,"
    "ist, gemessen, empfangen, letto, letti, lettura, rilevato, misurato, ricevuto"
)
_EXPECTED = _words(
    "expected, planned, target, attendu, attendus, attendues, prévu, théorique, soll, erwartet,"
    "erwartetes, projektiert, atteso, previsto"
)
_NOTHING = re.compile(
    r"((error|erreur|fehler|errore) )?(nothing|rien|neant|nichts|niente|silence|silent|none|timeout"
    r"|(no|aucune?|kein[es]?|pas de|sans|nessun[ao]?)"
    r"( (balise|boa|telegramm?[ae]?|signal|segnale|response|answer|reponse|antwort|risposta)"
    r"( (found|detected|trouvee?|detectee?|gefunden|erkannt|trovat[ao]))?)?)"
)
_FAILURE = re.compile(
    r"\b(error|erreur|fehler\w*|errore|fail\w*|echec|nok|ko|not ok|nicht ok|non ok|timeout)\b"
)
DITTO = _words("idem, id, dito, ditto, dto, same, as above, wie oben, come sopra, tbd, todo")
_LAMP_WORDS = _words(
    "lamp, light, lampe, feu, licht, lampada, luce, aux, auxiliary, auxiliaire, hilfssignal,"
    "ausiliario, notrot, digit, chiffre, ziffer, cifra, rt, gn, ge, or, ws"
)
COLOURS = _words(
    "red, green, orange, yellow, amber, white, blue, violet, rouge, vert, verte, jaune, blanc,"
    "blanche, bleu, rot, grün, gruen, gelb, weiss, blau, violett, rosso, rossa, verde, arancione,"
    "arancio, giallo, gialla, bianco, bianca, blu, viola, rouges, verts, oranges, jaunes, blancs"
)
DARK_WORDS = _words(
    "dark, none, off, unlit, no lamp, no lamps, all off, signal dark, dark signal, aucune, aucun,"
    "aucune lampe, aucun feu, éteint, éteinte, éteints, éteintes, signal éteint, tout éteint,"
    "néant, sans, rien, sombre, dunkel, keine, kein, keins, keine lampe, keine lampen, aus,"
    "erloschen, signal dunkel, dunkles signal, alle aus, spento, spenta, spente, spenti, nessuna,"
    "nessuno, nessuna lampada, nessuna luce, segnale spento, buio, oscuro,"
    "pas de feu, pas de feux, pas de lampe, sans feu, sans feux, vide, ohne, leer, nichts, empty,"
    "kein licht, no light, no lights, nothing, vuoto, niente, tutte spente"
)
PERHAPS_INPUTS = _words("off, aus, sans, vide, ohne, leer, empty, vuoto")
"""Words for a dark signal that may as well name an input."""
ANY_LAMPS = _words(
    "n a, any, other, others, all others, autre, autres, toutes les autres, sans objet, s o,"
    "andere, übrige, alle anderen, sonstige, beliebig, altri, altre, qualsiasi"
)
FLASHING = _words(
    "flashing, flashes, flash, blinking, blink, clignotant, clignotante, clignotants,"
    "clignotantes, clignote, clign, blinkend, blinkendes, blinkende, blinkt, blinken, blinklicht,"
    "lampeggiante, lampeggianti, lampeggia, lampegg, intermittente"
)
FLASHING_SHORT = _words("cl, cli, clig, bl, blk, fl, lp, lmp")
STEADY = _words("steady, fixe, fixes, continu, dauernd, dauerlicht, ruhig, fisso, fissa")
LIT = _words("x, 1, on, lit, yes, true, oui, vrai, allumé, allumée, ja, ein, an, wahr, sì, acceso")
LIT |= _words("accesa, vero") | STEADY
UNLIT = _words("0, no, false, non, faux, nein, falsch, falso") | DARK_WORDS

_MEANINGS = {
    FAULT: "fault, dérangement, en cas dérangement, panne, erreur, störung,"
    "stoerung, störungs, stoerungs, stör, stoer, fehler, guasto, perturbazione, disturbo, errore,"
    "anomalia, avaria",
    DEFAULT: "default, défaut, par défaut, balise default, default balise, défaut balise,"
    "balisen default, predefinito, predefinita",
    FIXED: "fixed, fix, fixe, fest, feste, festdaten, fisso, fissa, fixed data, données fixes,"
    "dati fissi",
}
_MEANING_OF = {word: meaning for meaning, words in _MEANINGS.items() for word in _words(words)}
_DOUBTFUL = _words(
    "error, failure, fallback, standard, repli, secours, défaillance, ersatz, grund,"
    "vorgabe, ausfall, difetto, riserva"
)
_TELEGRAM = re.compile(r"telegramm?[ae]?\b")
_BALISE = re.compile(r"(euro)?balise\b|\bboa\b")
_TRANSPARENT = _words(
    "transparent, transparente, transparentdaten, trasparente, switchable, controlled, commutable,"
    "commandée, schaltbar, gesteuert, commutabile, variable"
)
_OUTPUT = re.compile(r"(?:s|a|o|u|out|output|sortie|ausgang|uscita) ?0*([0-9]{1,2})")


def _without(words: str, dropped: frozenset[str]) -> str:
    return " ".join(word for word in words.split() if word not in dropped)


@lru_cache(maxsize=4096)
def role_of(heading: str) -> tuple[str, int] | None:
    """What a column holds, and a rank: of two columns for one role, the lower rank is meant."""
    if len(heading) > 80:
        return None
    words = _without(bare(re.sub(r"[(\[].*[)\]]", "", heading)), _FILLERS)
    for dropped in (frozenset(), _NUMBER_SIGNS | _SPELLINGS, _HEADS):
        if found := _ROLE_OF.get(_without(words, dropped)):
            return found
    languages = [role_of(part) for part in heading.split("/")] if "/" in heading else [None]
    return languages[0] if len({each and each[0] for each in languages}) == 1 else None


def headings_of(role: str) -> list[str]:
    return [word for word, (its, rank) in _ROLE_OF.items() if its == role and rank == 1]


def output_heading(heading: str) -> str | None:
    """The output in a heading such as "Sortie 2" or "Telegramm Ausgang 2"."""
    return output_number(_apart_from_telegram(heading))


def balise_heading(heading: str) -> str | None:
    """The balise in a heading such as "Balise 2" or "Télégramme (balise 2)"."""
    match = re.fullmatch(r"(?:balise|boa) ?([0-8])", _apart_from_telegram(heading))
    return match[1] if match else None


def _apart_from_telegram(heading: str) -> str:
    return _TELEGRAM.sub("", _without(bare(heading), _FILLERS | _SPELLINGS)).strip()


def names_telegrams(heading: str) -> bool:
    return bool(_TELEGRAM.search(bare(heading)) or output_heading(heading))


@lru_cache(maxsize=4096)
def as_read(heading: str) -> str | None:
    """What is left of a heading for telegrams that were read, such as "Hex (lu)"."""
    words = " ".join(_TELEGRAM.sub(" telegram", bare(heading)).split())
    rest = _without(words, _READ)
    if rest == words:
        return None
    rest = _without(rest, _words("back, out, value, valeur, wert, valore")) or "telegram"
    role = role_of(rest)
    fits = (role and role[0] == "telegram") or output_heading(rest) or balise_heading(rest)
    return rest if fits else None


def says_expected(heading: str) -> bool:
    return not _EXPECTED.isdisjoint(_TELEGRAM.sub(" ", bare(heading)).split())


def says_nothing_read(text: str) -> bool:
    return len(text) < 80 and "?" not in text and bool(_NOTHING.fullmatch(bare(text)))


def says_failure(text: str) -> bool:
    return bool(_FAILURE.search(bare(text)) or (" " in text and says_nothing_read(text)))


def only_describes(heading: str) -> bool:
    """A remark, a date, or a figure that the telegram holds as well."""
    words = bare(heading)
    is_variable = re.match(r"(nid|[dglmnqtv])_[a-z]", heading.lower())
    return words in REMARKS or bool(is_variable) or not _DESCRIPTIVE.isdisjoint(words.split())


def flashing_heading(heading: str) -> bool:
    """Such as "blinkend" or "Lampes clignotantes"."""
    rest = _without(bare(heading), FLASHING)
    return rest != bare(heading) and (not rest or (role_of(rest) or ("",))[0] == "lamps")


def output_number(text: str) -> str | None:
    """The number in S1, A2, out3 or "sortie 4"."""
    match = _OUTPUT.fullmatch(bare(text))
    return match[1] if match else None


def colours_in(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d]+", bare(text)) if word in COLOURS]


def names_a_lamp(heading: str) -> bool:
    words = re.findall(r"[^\W\d]+", bare(heading))
    numbered = re.fullmatch(r"l ?[0-9]{1,2}", bare(heading))
    return bool(numbered) or any(word in COLOURS or word in _LAMP_WORDS for word in words)


@lru_cache(maxsize=4096)
def meaning_of(aspect: str) -> str:
    """`fault`, `default` or `fixed`; nothing for the name of an aspect."""
    words = _without(_TELEGRAM.sub("", bare(aspect)), _FILLERS)
    if _MEANING_OF.get(_BALISE.sub("", words).strip()) == FIXED:
        return FIXED
    return _MEANING_OF.get(words, "")


def may_be_reserved(aspect: str) -> bool:
    """Some offices use it for the fault telegram, some for the default, and some for an aspect."""
    words = _without(_TELEGRAM.sub("", bare(aspect)), _FILLERS)
    return words in _DOUBTFUL or any(
        _MEANING_OF.get(word) in (FAULT, DEFAULT)
        or word in ("failure", "defaillance", "ausfall", "error")
        or re.search("sto?e?rung|fehler|default", word)
        for word in words.split()
    )


def kind_of(text: str) -> BaliseKind | None:
    if not bare(text):
        return "unknown"
    if meaning_of(text) == FIXED:
        return "fixed"
    switched = _BALISE.sub("", bare(text)).strip() in _TRANSPARENT or meaning_of(text) == DEFAULT
    return "transparent" if switched else None
