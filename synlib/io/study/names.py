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
    whole = [[word for level in path_levels for word in level] for path_levels in levels]
    people, groups, words = _without_people(find_people(levels, _constant(whole)), whole)
    factors = {"visit": _visits(words), "side": _sides(words), "group": groups}
    counted = without_trials(people, words)
    uncounted = [path_words for path_words, _ in counted]
    _, initials = describing(people, uncounted, set())  # of AK01 and AK02
    words = [[w for w in path_words if fold(w) not in initials] for path_words in uncounted]
    constant = _constant(words)
    conditions = [_condition(path_words, constant) for path_words in words]
    return [
        {
            "participant": person,
            "condition": conditions[i] or (UNNAMED if any(conditions) else ""),
            "trial": counted[i][1],
            **{name: values[i] for name, values in factors.items() if any(values)},
        }
        for i, person in enumerate(people)
    ]


def _constant(paths: Sequence[list[str]]) -> set[str]:
    spread = Counter(word for words in paths for word in set(map(fold, words)))
    return {word for word, n in spread.items() if n == len(paths)}


def _without_people(
    name_words: list[list[str]], paths: list[list[str]]
) -> tuple[list[str], list[str], list[list[str]]]:
    """Return each path's person and group, and its words that say nothing of either."""
    people = [" ".join(name) or UNNAMED for name in name_words]
    above, rest = [], []
    for name, words in zip(name_words, paths, strict=True):
        above.append(words[: words.index(name[0])] if name else [])
        if name and (glued := re.fullmatch(rf"({known.GROUP})\d+", name[0])):
            above[-1].append(glued[1])  # stroke01
        left = list(words)
        for word in name:  # once only: person 01 may have a trial 01
            left.remove(word)
        again = {fold(word) for word in name if not word.isdecimal()}
        rest.append([word for word in left if fold(word) not in again])
    rest = _unglued(people, rest)
    named = {fold(word) for leading in above for word in leading if is_one(word, known.GROUP)}
    named -= _constant(above)
    if len(named) > 1:
        people = told_apart(people, [_among(leading, named) for leading in above])
    of_groups, private = describing(people, rest, {fold(w) for leading in above for w in leading})
    of_groups = named if len(named) > 1 else of_groups
    groups = [
        _among(leading + words, of_groups) for leading, words in zip(above, rest, strict=True)
    ]
    gone = of_groups | private
    return people, groups, [[word for word in words if fold(word) not in gone] for words in rest]


def _unglued(people: list[str], paths: list[list[str]]) -> list[list[str]]:
    """Take the name off the front of a word, if everyone's is there, as in Anna/AnnaWalk1."""
    starts = [
        rf"(?i)^{re.escape(name)}" + (r"(?!\d)" if name[-1].isdecimal() else "") for name in people
    ]
    cut = [
        [re.sub(start, "", w) for w in words] for start, words in zip(starts, paths, strict=True)
    ]
    if any(new == old for new, old in zip(cut, paths, strict=True)):
        return paths
    return [list(filter(None, words)) for words in cut]


def _among(words: list[str], wanted: set[str]) -> str:
    return next((word for word in words if fold(word) in wanted), "")


def _visits(paths: list[list[str]]) -> list[str]:
    """Take the visits out of the paths, if there are several and nearly every path has one."""
    constant = _constant(paths)
    visit_words = [
        [w for w in words if is_one(w, known.VISIT) and fold(w) not in constant] for words in paths
    ]
    visits = [" ".join({fold(word): word for word in words}.values()) for words in visit_words]
    if len(set(map(fold, visits)) - {""}) < 2 or sum(map(bool, visits)) < 0.8 * len(paths):
        return []
    for words, taken in zip(paths, visit_words, strict=True):
        words[:] = [word for word in words if word not in taken]
    return [visit or UNNAMED for visit in visits]


def _sides(paths: list[list[str]]) -> list[str]:
    """Take the sides out of the paths, if there are both and they are not directions of a reach."""
    marks = [
        [m for w in words if (m := re.fullmatch(rf"({known.SIDE})(\d*)", w))] for words in paths
    ]
    lefts = {
        bool(mark[2])
        for path_marks in marks
        for mark in path_marks
        if side_named(mark[1]) == "left"
    }
    # R2 is a repetition, unless the left side is numbered too.
    marks = [[mark for mark in path_marks if bool(mark[2]) in lefts] for path_marks in marks]
    sides = [{side_named(mark[1]) for mark in path_marks} for path_marks in marks]
    turning = any(
        is_one(word, _DIRECTION) and (not path_marks or fold(word).startswith("turn"))
        for words, path_marks in zip(paths, marks, strict=True)
        for word in words
    )
    is_mixed = any(len(path_sides) > 1 for path_sides in sides)
    if turning or set().union(*sides) != set(SIDES) or is_mixed:
        return []
    for words, path_marks in zip(paths, marks, strict=True):
        numbers = {mark[0]: mark[2] for mark in path_marks}
        words[:] = filter(None, (numbers.get(word, word) for word in words))
    return ["".join(path_sides) for path_sides in sides]


def _condition(words: list[str], constant: set[str]) -> str:
    """Join the words that tell conditions apart. If none is a name, keep the task's before them."""
    telling = [word for word in words if fold(word) not in constant]
    if not any(word[0].isalpha() for word in telling):  # walk, or walk 0.8
        before = words[: words.index(telling[0])] if telling else words
        named = [
            word
            for word in before
            if word[0].isalpha() and not is_one(word, known.VISIT, known.SIDE)
        ]
        telling = ([word for word in named if is_one(word, known.TASK)][:1] or named[-1:]) + telling
    return " ".join({fold(word): word for word in telling}.values())
