"""Which words of a file's path name the person, and which describe them."""

from collections import Counter
from collections.abc import Sequence

from synlib.core.grouping import grouped
from synlib.core.words import fold
from synlib.io.study import words as known
from synlib.io.study.words import is_one

Levels = list[list[str]]
"""The words of each folder of a path, and then those of its name."""
_COUNTED = "|".join((known.REPEAT, known.PIECE, known.EITHER, known.LEVEL, known.OCCASION))
_NOBODY = (
    rf"({_COUNTED})[\d.]+",
    rf"({known.TASK}|{known.MANNER}|{known.EITHER}|(?i:trial))\d*",
    known.VISIT,
    known.SIDE,
)
_PRIVATE = r"(?i)age[\d.]+|[\d.]+(y|yo|yrs?|years?)|male|female"


def find_people(paths: Sequence[Levels], constant: set[str]) -> list[list[str]]:
    """Return the words that name each path's person: a code, or else a folder or a first word."""
    tasks = _numbered_tasks([levels[-1] for levels in paths])
    left = [
        [[w for w in level if w not in tasks and not is_one(w, *_NOBODY)] for level in levels]
        for levels in paths
    ]
    folders = [
        {
            depth: words
            for depth, words in enumerate(levels[:-1])
            if not is_one(" ".join(words), known.GROUP)
        }
        for levels in left
    ]
    # Of several folders, the people's is the one with the most names.
    names = {(d, fold(w)) for path_folders in folders for d, w in path_folders.items() if w}
    variety = Counter(depth for depth, _ in names)
    people = []
    for levels, rest, path_folders in zip(paths, left, folders, strict=True):
        depths = sorted((d for d in path_folders if path_folders[d]), key=lambda d: -variety[d])
        varied = [path_folders[d] for d in depths if variety[d] > 1]
        lone = path_folders[max(depths)] if depths else []
        people.append(
            _code(rest, constant, bool(varied))
            or (varied[0] if varied else _first_word(levels[-1], rest[-1], constant, lone))
        )
    return people


def _numbered_tasks(names: list[list[str]]) -> set[str]:
    """Return the one-word names that are tasks by analogy: beside walk01, hop01 is no person."""
    words = {name[0] for name in names if len(name) == 1}
    if not any(is_one(word, rf"{known.TASK}\d+") for word in words):
        return set()
    alike = {word for word in words if is_one(word, r"[A-Za-z][a-z]{2,}\d+")}
    return {word for word in alike if not is_one(word, rf"({known.PERSON}|{known.GROUP})\d+")}


def _code(levels: Levels, constant: set[str], has_folder: bool) -> list[str]:
    """Return a code such as ``P01`` or ``HC3``, if the path has one."""
    words = [word for level in levels for word in level]
    codes = [word for word in words if is_one(word, rf"{known.PERSON}\d+\w?")]
    leading = [level[0] for level in levels if level]
    others = [word for word in leading if is_one(word, rf"({known.GROUP}|[A-Za-z]{{1,3}})\d+")]
    others += [word for word in levels[-1][1:-1] if is_one(word, r"[A-Z]{1,3}\d{2,3}")]  # hop_C07_1
    if codes and is_one(codes[0], r"(?i)s\d|part\d+"):  # HC01/S1, where S1 is a session
        before = words[: words.index(codes[0])]
        codes = [word for word in others if word in before and word.isupper()] + codes
    if has_folder:  # in Anna/W1.csv, W1 is a walk
        others = [word for word in others if any(word in level for level in levels[:-1])]
    varied = [word for word in codes + others if fold(word) not in constant]
    return (varied or codes or ([] if has_folder else others))[:1]


def _first_word(
    name: list[str], free: list[str], constant: set[str], folder: list[str]
) -> list[str]:
    """Return the word of a file's name that is its person, or else the one folder of them all."""
    # The last number of a name is its trial's.
    free = [w for w in free if not (w.isdecimal() and name[1:] and name.index(w) == len(name) - 1)]
    if not free:
        return folder
    if fold(free[0]) in constant or is_one(free[0], known.GROUP):  # the study's name comes first
        for word in free[1:2]:
            later = name[name.index(word) + 1 :]
            if word[-1].isdecimal() or any(is_one(following, *_NOBODY[1:2]) for following in later):
                return [word]
    worded = sum(not word.isdecimal() for word in name if word != free[0])
    return folder if folder and not worded and not (free[0].isdecimal() and name[1:]) else free[:1]


def describing(
    people: list[str], paths: list[list[str]], above: set[str]
) -> tuple[set[str], set[str]]:
    """Return the words that name groups, and those that only describe one person or another.

    Both are in all the paths of some people and in nobody else's. Groups share the people out
    among them, or are known by name. The rest are initials, ages, places and the like.
    """
    pairs = grouped(zip(people, paths, strict=True), lambda pair: fold(pair[0]))
    sets = [[set(map(fold, words)) for _, words in person_pairs] for person_pairs in pairs.values()]
    always = [set.intersection(*person_sets) for person_sets in sets]
    ever = Counter(word for person_sets in sets for word in set.union(*person_sets))
    holders = Counter(word for person_words in always for word in person_words)
    fixed = {
        word
        for word, n in holders.items()
        if n == ever[word] < len(sets) and not is_one(word, *_NOBODY[1:], r"\d+")
    }
    private = {word for word in ever if is_one(word, _PRIVATE)} | (fixed & {"m", "f"})
    groups = {word for word in fixed if is_one(word, known.GROUP)}
    shared = {
        word for word in fixed - private if holders[word] > 1 and not is_one(word, _NOBODY[0])
    }
    if not (len(shared) > 1 and all(len(person_words & shared) == 1 for person_words in always)):
        shared &= above
    groups = groups or shared
    rare = {word for word in fixed - groups - shared if holders[word] <= len(sets) / 2}
    # With only two people, as in P1_hop and P2_skip, a path's one word may as well be its task.
    if len(sets) < 3 and any(sum(w[0].isalpha() for w in words) < 2 for words in paths):
        rare = {word for word in rare if len(word) < 3}
    if (
        len(paths) > 2
        and sum(bool(person_words & rare) for person_words in always) >= len(sets) / 2
    ):
        private |= {word for word in rare if not is_one(word, _NOBODY[0])}
    return groups, private - groups


def told_apart(people: list[str], groups: list[str]) -> list[str]:
    """Put each person's group before their name, if one name is in two groups."""
    pairs = {(fold(name), fold(group)) for name, group in zip(people, groups, strict=True) if group}
    if len(pairs) == len({name for name, _ in pairs}):
        return people
    return [
        f"{group}_{name}" if group else name for name, group in zip(people, groups, strict=True)
    ]
