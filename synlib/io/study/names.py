"""Guess who did what from the names of a lab's files and folders."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from synlib.core.words import fold

_UNNAMED = "unnamed"
_PERSON = r"(?:p|pp|s|id|pt|vp|sub|subj|subject|pat|patient|participant|ctrl|control)"
_GROUP = r"(?i:young|old|older|elderly|controls?|ctrl|healthy|patients?|stroke|pd|hc|cp|als)"
_TRIAL = r"(?:t|r|tr|trial|rep|take|rec)"
_VISIT = r"(?:session|sess|ses|visit|day|week)"
_TASK = (
    r"(?:walk|walking|gait|run|running|stairs|static|mvc|rest|reach|lift|squat|calib\w*"
    r"|abd|abduction|adduction|flx|flex|flexion|extension|shrug|grasp|jump)"
)
_FILLER = r"(?i)emg|data|raw|export(s|ed)?|recordings?|c3d|csv|mat|edf"
_DATE = r"(?<!\d)(20\d\d[-_.]?[01]\d[-_.]?[0-3]\d|\d\d[-.]\d\d[-.]20\d\d)(?!\d)"


class _Parts(NamedTuple):
    person: str
    words: list[str]
    trial: str
    above: list[str]  # the words that come before the person


def guess_from_names(files: Sequence[str]) -> list[dict[str, str]]:
    """Return a ``participant``, ``condition`` and ``trial`` for each path, and perhaps a ``group``.

    A word that is in every path says nothing. One that several people share, and that is in all of
    their paths and nobody else's, is taken for their group, as are ``young`` and ``old`` before a
    person's name. If two groups number their people alike, the group becomes part of the name.

    >>> guess_from_names(["old/P01_walk2.csv", "old/P01_run1.csv"])[0]
    {'participant': 'P01', 'condition': 'walk', 'trial': '2'}
    """
    paths = [PurePosixPath(file) for file in files]
    levels = [[_words(part) for part in (*path.parts[:-1], path.stem)] for path in paths]
    spread = Counter(w for own in levels for w in {fold(w) for words in own for w in words})
    constant = {word for word, n in spread.items() if n == len(files)}
    tasks = _numbered_tasks([own[-1] for own in levels])
    parts = [_parts(own, constant, tasks) for own in levels]
    of_groups = {fold(w) for own in parts for w in own.above if re.fullmatch(_GROUP, w)} - constant
    if len(of_groups) > 1:
        parts = _told_apart(parts, of_groups)
    else:
        of_groups = _shared_by_some(parts)
    guesses = []
    for person, words, trial, above in parts:
        group = [word for word in above + words if fold(word) in of_groups]
        rest = [word for word in words if word not in group]
        own = [word for word in rest if fold(word) not in constant]
        if not any(word[0].isalpha() for word in own):  # walk, or walk 0.8
            named = [w for w in rest if w[0].isalpha() and not re.fullmatch(rf"(?i){_VISIT}\d+", w)]
            before = [w for w in named if not own or rest.index(w) < rest.index(own[0])]
            own = before[-1:] + own
        guess = {"participant": person, "condition": " ".join(dict.fromkeys(own)), "trial": trial}
        guesses.append(guess | ({"group": group[0]} if group else {}))
    if any(guess["condition"] for guess in guesses):
        return [guess | {"condition": guess["condition"] or _UNNAMED} for guess in guesses]
    return guesses


def _numbered_tasks(names: list[list[str]]) -> set[str]:
    """Return the one-word names that are tasks by analogy: beside walk01, hop01 is no person."""
    words = {name[0] for name in names if len(name) == 1}
    if not any(re.fullmatch(rf"(?i){_TASK}\d+", word) for word in words):
        return set()
    alike = {word for word in words if re.fullmatch(r"[A-Za-z][a-z]{2,}\d+", word)}
    return {word for word in alike if not re.fullmatch(rf"(?i)({_PERSON}|{_GROUP})\d+", word)}


def _told_apart(parts: list[_Parts], of_groups: set[str]) -> list[_Parts]:
    """Put each person's group before their name, if one name is in two groups."""
    groups = [next((w for w in own.above if fold(w) in of_groups), "") for own in parts]
    pairs = {(fold(own.person), fold(g)) for own, g in zip(parts, groups, strict=True) if g}
    if len(pairs) == len({person for person, _ in pairs}):
        return parts
    return [
        own._replace(person=f"{group}_{own.person}") if group else own
        for own, group in zip(parts, groups, strict=True)
    ]


def _shared_by_some(parts: list[_Parts]) -> set[str]:
    """Return the words that are in all the paths of some people, and in nobody else's."""
    by_person: dict[str, list[set[str]]] = {}
    for own in parts:
        by_person.setdefault(own.person, []).append(set(map(fold, own.words)))
    always = Counter(word for sets in by_person.values() for word in set.intersection(*sets))
    ever = Counter(word for sets in by_person.values() for word in set.union(*sets))
    shared = {word for word, n in always.items() if 1 < n == ever[word] < len(by_person)}
    shared = {word for word in shared if not re.fullmatch(_TASK, word)}
    above = {fold(word) for own in parts for word in own.above}
    return shared if len(shared) > 1 else shared & above  # one stray file makes no second group


def _parts(levels: list[list[str]], constant: set[str], tasks: set[str]) -> _Parts:
    """Split the words of a path's folders and name into its person, its trial and the rest."""
    person = _person(levels, constant, tasks)
    words = [word for level in levels for word in level]
    above = words[: words.index(person[0])] if person else []
    if person and (found := re.fullmatch(rf"({_GROUP})\d+", person[0])):
        above = [*above, found[1]]  # stroke01
    own = set(map(fold, person))
    *folders, name = ([word for word in level if fold(word) not in own] for level in levels)
    trial = ""
    if name and (found := re.fullmatch(rf"(?i)(\d+)|{_TRIAL}([\d.]+)", name[-1])):
        name, trial = name[:-1], found[1] or found[2]
    elif name and (found := re.fullmatch(r"(\D{3,})(\d+)", name[-1])):
        name, trial = [*name[:-1], found[1]], found[2]
    rest = [word for level in (*folders, name) for word in level]
    return _Parts(" ".join(person) or _UNNAMED, rest, trial, above)


def _person(levels: list[list[str]], constant: set[str], tasks: set[str]) -> list[str]:
    """Return the words that name the person: a code, or else a folder or the name's first word."""

    def could_be(word: str) -> bool:
        other = rf"(?i)({_TRIAL}|{_VISIT})[\d.]+|({_TASK}|trial)\d*"
        return word not in tasks and not re.fullmatch(other, word)

    *folders, name = levels
    words = [word for level in levels for word in level if could_be(word)]
    codes = [word for word in words if re.fullmatch(rf"(?i){_PERSON}\d+\w?", word)]
    leading = [level[0] for level in levels if level and could_be(level[0])]
    others = [word for word in leading if re.fullmatch(rf"({_GROUP}|[A-Za-z]{{1,3}})\d+", word)]
    if codes and re.fullmatch(r"(?i)s\d", codes[0]):  # HC01/S1, where S1 is a session
        before = words[: words.index(codes[0])]
        codes = [word for word in others if word in before and word.isupper()] + codes
    varied = [word for word in codes + others if fold(word) not in constant]
    if varied or codes:
        return (varied or codes)[:1]
    named = [own for own in folders if own and all(map(could_be, own))]
    named = [own for own in named if not re.fullmatch(_GROUP, " ".join(own))]
    if others and all(fold(word) in constant for own in named for word in own):
        return others[:1]
    if named and not (name[1:] and name[0].isdecimal()):
        return named[-1]
    return [word for word in name[:1] if could_be(word)]


def _words(text: str) -> list[str]:
    if text.startswith("sub-"):  # BIDS
        text = text.replace("_task-", "_").replace("_run-", "_trial")
    text = re.sub(_DATE, " ", text)
    numbered = rf"(?i)(?<![a-z0-9])({_PERSON}|{_VISIT}|{_TRIAL})[ _-](?=\d)"
    text = re.sub(numbered, r"\1", text.strip(" _-"))  # Subject 3, sub-01
    text = re.sub(rf"^({_GROUP})[ _-](?=\d)", r"\1", text)
    text = re.sub(rf"(?i)^({_PERSON}\d+)(?=[a-z]{{3}})", r"\1_", text)  # S01walk
    words = re.split(r"(?:[\s_,()-]|(?<!\d)\.|\.(?!\d))+", text)
    return [word for word in words if word and not re.fullmatch(_FILLER, word)]
