"""Telegrams that were put together from pieces: whether to believe in the result."""

from leubench.telegram._bits import Shaped, TelegramError, UserData, read


def assembled(digits: str) -> UserData | Shaped:
    """Like `read`. A shaped telegram that has lost a line can have the length of user data."""
    telegram = read(digits)
    if isinstance(telegram, UserData) and _is_part_of_shaped(telegram):
        raise TelegramError("this is a shaped telegram of which a part is missing")
    return telegram


def _is_part_of_shaped(user: UserData) -> bool:
    """Whether valid words, counted from the start and from the end, leave no more than a seam."""
    from leubench.telegram._coding.alphabet import VALID

    bits = f"{int(user.hex, 16):0{len(user.hex) * 4}b}"
    # Without a shaped telegram's padding, and the last word, which reading may have changed.
    end = len(bits) - (1 if user.is_long else 3) - 11
    covered = 0
    for starts in (range(0, end - 10, 11), range(end - 11, -1, -11)):
        valid = [VALID[int(bits[start : start + 11], 2)] for start in starts]
        covered += 11 * [*valid, False].index(False)
    return covered > end - 22


def valid_series(data: bytes) -> list[Shaped]:
    """Shaped telegrams of one format without a gap between them, if their check bits prove it."""
    from leubench.telegram._coding.conditions import check_many

    for size, padding in ((128, 0b1), (43, 0b111)):
        if data and len(data) % size == 0:
            parts = (data[start : start + size] for start in range(0, len(data), size))
            series = [Shaped._wrap(part[:-1] + bytes([part[-1] & ~padding])) for part in parts]
            if not any(check_many(series[:1])) and not any(check_many(series)):
                return series
    return []
