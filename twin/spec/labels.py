"""Declared names as people read them. Names that users gave stay as they are."""

_ABBREVIATIONS = {word.lower(): word for word in ("COP", "HP", "LP", "NPSH", "pH", "TDS")}


def words(name: str) -> str:
    """
    >>> words("corrected_hp_drop"), words("feed_ph")
    ('corrected HP drop', 'feed pH')
    """
    return " ".join(_ABBREVIATIONS.get(word, word) for word in name.split("_"))


def capital(text: str) -> str:
    """With a capital first letter. Unlike ``str.capitalize``, it leaves the rest."""
    return text[:1].upper() + text[1:]
