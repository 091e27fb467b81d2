"""Which numbers in files' names count trials, and which are the levels of a condition."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from synlib.core.grouping import grouped
from synlib.core.words import fold
from synlib.io.study import words as known
from synlib.io.study.words import is_one

_LETTERS = r"[a-z]{1,2}"


class _Number(NamedTuple):
    """A whole number in one file's name. Those with one `slot` have one meaning."""

    file: int
    place: int
    prefix: str
    digits: str
    slot: tuple[str, str, int]


def without_trials(people: list[str], paths: list[list[str]]) -> list[tuple[list[str], str]]:
    """Return each path's words without the numbers that count, and its trial, made of those.

    A number counts unless something marks it as a level: a unit or a decimal point, a word such as
    ``task``, or the way that everyone has the same few.
    """
    numbers = [_numbers(file, words) for file, words in enumerate(paths)]
    slots = grouped(
        (number for path_numbers in numbers for number in path_numbers), lambda number: number.slot
    )
    files = Counter(people)
    levels, fixed = set(), set()
    for slot, numbered in slots.items():
        values = grouped(numbered, lambda number: people[number.file])
        sets = [
            frozenset(int(number.digits.replace(".", "")) for number in person_numbers)
            for person_numbers in values.values()
        ]
        # An age, or the person's number again, is the same in all of their files.
        if all(len(person_values) == 1 for person_values in sets) and all(
            len(v) == files[p] for p, v in values.items()
        ):
            fixed.add(slot)
        if (slot not in fixed or len(paths) < 3) and _are_levels(numbered, sets, numbers, paths):
            levels.add(slot)
    counted = []
    for numbered, words in zip(numbers, paths, strict=True):
        counts, rest = [number for number in numbered if number.slot not in levels], list(words)
        for number in counts:
            silent = is_one(number.prefix, known.REPEAT, known.PIECE, known.PERSON) or (
                number.slot in fixed and is_one(fold(number.prefix), _LETTERS)
            )
            rest[number.place] = "" if silent else number.prefix
        trial = [number for number in counts if number.slot not in fixed] or counts[-1:]
        counted.append((list(filter(None, rest)), _label(trial)))
    return counted


def _label(counts: list[_Number]) -> str:
    """Name a trial by its numbers, as ``2`` or ``2 stride5``."""
    counting = (known.PIECE, known.EITHER, known.REPEAT)
    later = [
        number.prefix + number.digits if is_one(number.prefix, *counting) else number.digits
        for number in counts[1:]
    ]
    return " ".join([number.digits for number in counts[:1]] + later)


def _numbers(file: int, words: list[str]) -> list[_Number]:
    numbers, after, n = [], "", 0
    for place, word in enumerate(words):
        # A letter after a count marks a second try, as in walk_2b.
        parts = re.fullmatch(r"([^\W\d]*)([0-9]{1,18})([a-c]?)", word)
        parts = parts or re.fullmatch(
            rf"({known.REPEAT})([0-9]{{1,9}}\.[0-9]{{1,9}})", word
        )  # Rep1.3
        if parts and not is_one(parts[1], known.LEVEL) and not is_one(word, known.VISIT):
            prefix = fold(parts[1])
            slot = (prefix, "", 0) if prefix else ("", after, n)
            numbers.append(_Number(file, place, parts[1], parts[2], slot))
            after, n = (prefix, 0) if prefix else (after, n + 1)
        else:
            after, n = fold(word), 0
    return numbers


def _are_levels(
    slot: list[_Number],
    sets: list[frozenset[int]],
    numbers: list[list[_Number]],
    paths: list[list[str]],
) -> bool:
    """Tell whether a slot's numbers are levels, given each person's set of them."""
    prefix, after, _ = slot[0].slot
    values = sorted(frozenset().union(*sets))
    later = [[n for n in numbers[number.file] if n.place > number.place] for number in slot]
    repeated = all(any(is_one(n.prefix, known.REPEAT) for n in following) for following in later)
    counts = is_one(prefix, known.REPEAT, known.PIECE) and not (prefix == "t" and repeated)  # T2_R1
    if len(values) < 2 or counts:
        return False
    everywhere = len(slot) == len(paths)
    if len(paths) < 3:  # too few to compare
        return everywhere and is_one(prefix, _LETTERS)
    if sum(map(len, sets)) < 0.75 * len(values) * len(sets):  # people do not share them
        return False
    if all(b - a > 1 for a, b in pairwise(values)):  # 80, 100 and 120 count nothing
        return (len(sets) > 2 and values[0] > 3) or all(value % 5 == 0 for value in values)
    if not everywhere or is_one(prefix or after, known.EITHER):
        return False
    if repeated:
        return True  # grasp3_rep2, where the trial has a number of its own
    unworded = not any(word.isalpha() for number in slot for word in paths[number.file])
    if prefix:  # C1, C2 and C3 are codes if they have trials of their own, or stand alone
        short = all(number.prefix.isupper() and len(number.digits) == 1 for number in slot)
        return is_one(prefix, _LETTERS) and (all(later) or (unworded and short))
    return (
        unworded
        and not after
        and all(later)
        and all(not following[0].prefix for following in later)
    )
