"""From text to user data. The coding is loaded only for a telegram that is shaped."""

from collections.abc import Sequence

from leubench.telegram._bits import TelegramError, UserData, read


def parse(text: str) -> UserData:
    """Read hex, base64 or binary, shaped or not. A shaped telegram must meet every condition."""
    telegram = read(text)
    if isinstance(telegram, UserData):
        return telegram
    from leubench.telegram._coding.conditions import check
    from leubench.telegram._coding.shape import unshape_many

    if broken := check(telegram):
        raise TelegramError(breaks(broken))
    return unshape_many([telegram])[0]


def breaks(conditions: Sequence[str]) -> str:
    return "the shaped telegram breaks SUBSET-036: " + ", ".join(conditions)
