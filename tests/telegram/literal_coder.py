"""SUBSET-036, clause 4.3, bit by bit as the text has it: the yardstick for the fast code.

It shares only the table of words with that code, and the test vectors vouch for the table.
"""

from leubench.telegram._coding.alphabet import WORDS

TABLE = [f"{word:011b}" for word in WORDS.tolist()]
VALID = set(TABLE)


def polynomial(*exponents):
    return sum(2**exponent for exponent in exponents)


F = {1023: polynomial(10, 9, 7, 6, 4, 3, 2, 1, 0), 341: polynomial(10, 8, 7, 5, 3, 1, 0)}
G = {1023: 0xB88739A7A2ED523BA13, 341: 0x9F790C2FEF7CA4A3C4B}


def modulo(value, divisor):
    for bit in reversed(range(divisor.bit_length() - 1, value.bit_length())):
        if value >> bit & 1:
            value ^= divisor << bit - divisor.bit_length() + 1
    return value


def times(a, b):
    product = 0
    for bit in range(a.bit_length()):
        product ^= (b << bit) * (a >> bit & 1)
    return product


def blocks(bits, size):
    return [bits[start : start + size] for start in range(0, len(bits), size)]


def data_words(user, sb):
    total = sum(int(block, 2) for block in blocks(user, 10)) % 1024
    state, scrambled = 2801775573 * sb % 2**32, ""
    for bit in f"{total:010b}" + user[10:]:
        out = int(bit) ^ state >> 31
        scrambled += str(out)
        state = state << 1 & 0xFFFFFFFF ^ (0xEA000001 if out else 0)
    return "".join(TABLE[int(block, 2)] for block in blocks(scrambled, 10))


def with_check_bits(head):
    n = len(head) + 85
    return head + f"{modulo(int(head, 2) << 85, times(F[n], G[n])) ^ G[n]:085b}"


def candidate(user, sb, esb, cb="001"):
    return with_check_bits(f"{data_words(user, sb)}{cb}{sb:012b}{esb:010b}")


def longest_run(bits, offset):
    longest = run = 0
    for word in blocks((bits * 3)[offset : offset + 2 * len(bits)], 11):
        run = run + 1 if word in VALID else 0
        longest = max(longest, run)
    return longest


def in_alphabet(bits):
    return all(word in VALID for word in blocks(bits, 11))


def broken(bits):
    n, twice = len(bits), bits * 2
    limits = {k: 2 if k in (1, 10) else 10 if n == 1023 else 6 for k in range(1, 11)}
    b = bits[::-1]
    sampled = ["".join(b[j * 2**k % n] for j in range(n))[::-1] for k in (1, 2, 3, 4)]

    def distance(start, k):
        return sum(map(str.__ne__, twice[start : start + 22], twice[start + 341 + k :]))

    holds = {
        "alphabet": in_alphabet(bits),
        "aperiodicity": n == 341
        or all(distance(i, k) >= (2 if k else 3) for i in range(0, n, 11) for k in range(-3, 4)),
        "check-bits": with_check_bits(bits[:-85]) == bits,
        "control-bits": bits[-110:-107] == "001",
        "off-synch": all(longest_run(bits, k) <= limit for k, limit in limits.items()),
        "under-sampling": all(longest_run(v, k) <= 30 for v in sampled for k in range(11)),
    }
    return [name for name, held in holds.items() if not held]


def lowest(user):
    for sb in range(4096):
        head = f"{data_words(user, sb)}001{sb:012b}"
        if not in_alphabet(head[:-4]):
            continue
        # Dividing the long head once for each sb is the only liberty taken here.
        n = len(head) + 95
        divisor = times(F[n], G[n])
        base = modulo(int(head, 2) << 95, divisor) ^ G[n]
        for esb in range(1024):
            bits = f"{head}{esb:010b}{base ^ modulo(esb << 85, divisor):085b}"
            if in_alphabet(bits[-99:]) and not broken(bits):
                return bits
    raise AssertionError("no shaping")


def windows(stream):
    """The basic receiver without its patience rule: each telegram that any window accepts."""
    found = set()
    for n, r in ((1023, 77), (341, 121)):
        for start in range(len(stream) - n - r + 1):
            window = stream[start : start + n]
            if stream[start + n : start + n + r] != window[:r] or modulo(int(window, 2), G[n]):
                continue
            if not modulo(int(window, 2), F[n]):
                continue
            if any(window in known * 2 for known in found if len(known) == n):
                continue
            for shift in range(n):
                bits = window[shift:] + window[:shift]
                if in_alphabet(bits) and with_check_bits(bits[:-85]) == bits:
                    found.add(bits)
    return found
