"""Guess who did what from the names of a lab's files and folders."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath

from synlib.core.sides import SIDES, side_named
from synlib.core.words import fold
from synlib.io.study import words as known
from synlib.io.study.numbers import without_trials
from synlib.io.study.people import describing, find_people, told_apart
from synlib.io.study.words import UNNAMED, is_one, words_of

_DIRECTION = r"(?i)up|down|forward|backward|back|front|cent(er|re)|middle|straight|turn\w*"


def guess_from_names(files: Sequence[str]) -> list[dict[str, str]]:
    """Return each path's ``participant``, ``condition`` and ``trial``.

    Where names give them, it also has a ``visit``, a ``side`` and a ``group``. The condition is
    what is left of a name without these, and without the words that are in every path.

    >>> guess_from_names(["old/P01_walk2.csv", "old/P01_run1.csv"])[0]
    {'participant': 'P01', 'condition': 'walk', 'trial': '2'}
    """
    paths = [PurePosixPath(file) for file in files]
    levels = [[words_of(part) for part in (*path.parts[:-1], path.stem)] for path in paths]
    whole = [[word for level in own for word in level] for own in levels]
    people, groups, words = _without_people(find_people(levels, _constant(whole)), whole)
    factors = {"visit": _visits(words), "side": _sides(words), "group": groups}
    counted = without_trials(people, words)
    _, initials = describing(people, [own for own, _ in counted], set())  # of AK01 and AK02
    words = [[word for word in own if fold(word) not in initials] for own, _ in counted]
    constant = _constant(words)
    conditions = [_condition(own, constant) for own in words]
    return [
        {
            "participant": person,
            "condition": conditions[i] or UNNAMED * any(conditions),
            "trial": counted[i][1],
            **{name: own[i] for name, own in factors.items() if any(own)},
        }
        for i, person in enumerate(people)
    ]


def _constant(paths: Sequence[list[str]]) -> set[str]:
    spread = Counter(word for words in paths for word in set(map(fold, words)))
    return {word for word, n in spread.items() if n == len(paths)}


def _without_people(
    found: list[list[str]], paths: list[list[str]]
) -> tuple[list[str], list[str], list[list[str]]]:
    """Return each path's person and group, and its words that say nothing of either."""
    people = [" ".join(own) or UNNAMED for own in found]
    above, rest = [], []
    for own, words in zip(found, paths, strict=True):
        above.append(words[: words.index(own[0])] if own else [])
        if own and (glued := re.fullmatch(rf"({known.GROUP})\d+", own[0])):
            above[-1].append(glued[1])  # stroke01
        left = list(words)
        for word in own:  # once only: person 01 may have a trial 01
            left.remove(word)
        again = {fold(word) for word in own if not word.isdecimal()}
        rest.append([word for word in left if fold(word) not in again])
    rest = _unglued(people, rest)
    named = {fold(word) for own in above for word in own if is_one(word, known.GROUP)}
    named -= _constant(above)
    if len(named) > 1:
        people = told_apart(people, [_among(own, named) for own in above])
    of_groups, private = describing(people, rest, {fold(w) for own in above for w in own})
    of_groups = named if len(named) > 1 else of_groups
    groups = [_among(own + words, of_groups) for own, words in zip(above, rest, strict=True)]
    gone = of_groups | private
    return people, groups, [[word for word in own if fold(word) not in gone] for own in rest]


def _unglued(people: list[str], paths: list[list[str]]) -> list[list[str]]:
    """Take the name off the front of a word, if everyone's is there, as in Anna/AnnaWalk1."""
    starts = [rf"(?i)^{re.escape(name)}" + r"(?!\d)" * name[-1].isdecimal() for name in people]
    cut = [[re.sub(own, "", w) for w in words] for own, words in zip(starts, paths, strict=True)]
    if any(new == old for new, old in zip(cut, paths, strict=True)):
        return paths
    return [list(filter(None, words)) for words in cut]


def _among(words: list[str], wanted: set[str]) -> str:
    return next((word for word in words if fold(word) in wanted), "")


def _visits(paths: list[list[str]]) -> list[str]:
    """Take the visits out of the paths, if there are several and nearly every path has one."""
    constant = _constant(paths)
    own = [
        [w for w in words if is_one(w, known.VISIT) and fold(w) not in constant] for words in paths
    ]
    visits = [" ".join({fold(word): word for word in words}.values()) for words in own]
    if len(set(map(fold, visits)) - {""}) < 2 or sum(map(bool, visits)) < 0.8 * len(paths):
        return []
    for words, taken in zip(paths, own, strict=True):
        words[:] = [word for word in words if word not in taken]
    return [visit or UNNAMED for visit in visits]


def _sides(paths: list[list[str]]) -> list[str]:
    """Take the sides out of the paths, if there are both and they are not directions of a reach."""
    marks = [
        [m for w in words if (m := re.fullmatch(rf"({known.SIDE})(\d*)", w))] for words in paths
    ]
    lefts = {bool(mark[2]) for own in marks for mark in own if side_named(mark[1]) == "left"}
    marks = [
        [mark for mark in own if bool(mark[2]) in lefts] for own in marks
    ]  # R2 is a repetition
    found = [{side_named(mark[1]) for mark in own} for own in marks]
    turning = any(
        is_one(word, _DIRECTION) and (not own or fold(word).startswith("turn"))
        for words, own in zip(paths, marks, strict=True)
        for word in words
    )
    if turning or set().union(*found) != set(SIDES) or any(len(own) > 1 for own in found):
        return []
    for words, own in zip(paths, marks, strict=True):
        numbers = {mark[0]: mark[2] for mark in own}
        words[:] = filter(None, (numbers.get(word, word) for word in words))
    return ["".join(own) for own in found]


def _condition(words: list[str], constant: set[str]) -> str:
    """Join the words that tell conditions apart. If none is a name, keep the task's before them."""
    own = [word for word in words if fold(word) not in constant]
    if not any(word[0].isalpha() for word in own):  # walk, or walk 0.8
        before = words[: words.index(own[0])] if own else words
        named = [
            word
            for word in before
            if word[0].isalpha() and not is_one(word, known.VISIT, known.SIDE)
        ]
        own = ([word for word in named if is_one(word, known.TASK)][:1] or named[-1:]) + own
    return " ".join({fold(word): word for word in own}.values())
