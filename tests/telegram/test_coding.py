import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leubench.telegram import Shaped, UserData, check, parse, shape, shape_many, shapings
from leubench.telegram._bits import read
from leubench.telegram._coding.conditions import check_many
from leubench.telegram._coding.shape import unshape_many
from support import published_vectors
from telegram import literal_coder as literal
from telegram.examples import BROKEN, SHAPINGS, flipped, rows

user_bits = st.sampled_from([210, 830]).flatmap(
    lambda length: st.integers(0, 2**length - 1).map(f"{{:0{length}b}}".format)
)


def test_the_vectors_shape_alike_singly_and_together():
    users, expected = [parse(user) for user, _ in SHAPINGS], [shaped for _, shaped in SHAPINGS]
    assert [shape(user).hex for user in users] == expected
    assert [shaped.hex for shaped in shape_many(users * 45)] == expected * 45


def test_the_vectors_unshape():
    assert [parse(shaped).hex for _, shaped in SHAPINGS] == [user for user, _ in SHAPINGS]


def test_the_broken_vectors_break_what_they_say():
    assert [" ".join(check(shaped)) for shaped, _ in BROKEN] == [names for _, names in BROKEN]


def test_published_candidates_break_only_under_sampling():
    candidates = rows(published_vectors("under-sampling.csv"))
    assert [check(shaped) for shaped, _ in candidates] == [["under-sampling"]] * 8


def test_the_search_passes_over_the_published_under_sampled_candidates():
    candidates = [read(shaped) for shaped, _ in rows(published_vectors("under-sampling.csv"))]
    user = unshape_many(candidates)[0]
    assert not set(candidates) & set(shapings(user))
    assert shape(user).bits == literal.lowest(user.bits)


@pytest.mark.parametrize(("length", "count"), [(830, 474), (210, 413)])
def test_all_ones_has_the_published_number_of_shapings(length, count):
    user = UserData("1" * length)
    every = shapings(user)
    assert len(set(every)) == len(every) == count
    assert every[0] == shape(user)
    assert [item.bits[-107:-85] for item in every] == sorted(item.bits[-107:-85] for item in every)
    assert not any(literal.broken(item.bits) for item in every[::20])
    assert {parse(item.hex) for item in every[::20]} == {user}


def test_the_literal_coder_agrees_with_the_vectors():
    for user, shaped in SHAPINGS[::30]:
        assert Shaped(literal.lowest(parse(user).bits)).hex == shaped


@settings(max_examples=25)
@given(user_bits)
def test_shaping_equals_the_literal_coder(bits):
    assert shape(UserData(bits)).bits == literal.lowest(bits)


@given(user_bits, st.integers(0, 4095), st.integers(0, 1023), st.sets(st.integers(0, 340)))
def test_checking_equals_the_literal_coder(bits, sb, esb, errors):
    candidate = flipped(literal.candidate(bits, sb, esb), *list(errors)[:2])
    assert check(Shaped(candidate)) == literal.broken(candidate)


@pytest.mark.parametrize("n", [341, 1023])
def test_under_sampling_allows_30_words_but_not_31_wherever_they_lie(n):
    generator, cases = random.Random(n), []
    for k in (1, 2, 3, 4):
        for words in (30, 31) * 4:
            run = "".join(generator.choices(literal.TABLE, k=words)).ljust(n, "0")
            turn = generator.randrange(n)
            v = (run[turn:] + run[:turn])[::-1]
            b = {j * 2**k % n: bit for j, bit in enumerate(v)}
            cases.append(("".join(b[i] for i in reversed(range(n))), words > 30))
    results = check_many([Shaped(bits) for bits, _ in cases])
    assert ["under-sampling" in names for names in results] == [fails for _, fails in cases]
    assert results == [literal.broken(bits) for bits, _ in cases]


@pytest.mark.parametrize("k", range(-3, 4))
@pytest.mark.parametrize("start", [0, 671, 1012])
def test_aperiodicity_at_its_limit(start, k):
    base = shape(UserData("1" * 830)).bits
    limit = 2 if k else 3
    for distance in (limit - 1, limit):
        bits = list(base)
        for i, bit in enumerate(flipped((base * 2)[start : start + 22], *[0, 21, 9][:distance])):
            bits[(start + 341 + k + i) % 1023] = bit
        broken = check(Shaped("".join(bits)))
        assert broken == literal.broken("".join(bits))
        assert ("aperiodicity" in broken) == (distance < limit)


def test_every_single_bit_error_breaks_the_check_bits():
    for user in (UserData("1" * 830), UserData("0" * 210)):
        bits = shape(user).bits
        results = check_many([Shaped(flipped(bits, i)) for i in range(len(bits))])
        assert all("check-bits" in names for names in results)


def test_nothing_to_shape():
    assert shape_many([]) == []
