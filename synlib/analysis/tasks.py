"""Divide a study's tasks into those to learn from and those to test on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synlib.analysis.preparation.movements import Movements
from synlib.core import Cycles, InputError
from synlib.core.errors import choose, require_count
from synlib.core.seeds import generator
from synlib.core.words import quoted


@dataclass(frozen=True)
class TaskSplit:
    """The conditions to train on and to test on. No condition is in both.

    Attributes
    ----------
    training, test : sequence of str
        The names of the conditions, at least one in each.

    Examples
    --------
    >>> TaskSplit.of(["key", "zip", "pen"], test_conditions="Zip")
    TaskSplit(training=('key', 'pen'), test=('zip',))
    """

    training: Sequence[str]
    test: Sequence[str]

    def __post_init__(self) -> None:
        if both := [name for name in self.test if name in self.training]:
            raise InputError(
                f"{quoted(both)} would be both a test task and a training task, and its error "
                "would be flattered.\nTake it out of test_conditions or of training_conditions."
            )
        if not (self.training and self.test):
            raise InputError(
                "There must be at least one training task and one test task. "
                "List some of the conditions in test_conditions, but not all."
            )

    @staticmethod
    def of(
        conditions: Sequence[str],
        test_conditions: str | None,
        training_conditions: str | None = None,
    ) -> "TaskSplit":
        """Divide a study's conditions into training tasks and test tasks.

        Parameters
        ----------
        conditions : sequence of str
            All the study's conditions, at least two.
        test_conditions : str
            Those to test on, with commas between, in any letter case. None raises an `InputError`
            that lists the choices.
        training_conditions : str, optional
            Those to train on, likewise. By default they are all the rest.

        Returns
        -------
        TaskSplit
            With the names as `conditions` spells them.
        """
        if len(conditions) < 2:
            raise InputError(
                "The study has one task, and there must be some to train on and others to test "
                "on.\nName each recording's task in the condition column of recordings.csv."
            )
        if test_conditions is None:
            raise InputError(
                "test_conditions is not set, and the result depends on it. The choices are "
                f"{quoted(conditions, most=30)}.\nName about a third of them, on the command line "
                'as: -p test_conditions "NAME,NAME"'
            )
        test = _named(test_conditions, conditions, "test_conditions")
        if training_conditions is None:
            return TaskSplit(tuple(name for name in conditions if name not in test), test)
        return TaskSplit(_named(training_conditions, conditions, "training_conditions"), test)

    def others(self, n: int, seed: int = 0) -> list["TaskSplit"]:
        """Draw other splits of the same tasks at random, with the same numbers in each part.

        Parameters
        ----------
        n : int
            The number of splits wanted.
        seed : int, default 0
            For the draws.

        Returns
        -------
        list of TaskSplit
            Each has a different set of test tasks, and none has this split's. There are fewer than
            `n` if no more are found.
        """
        require_count("n_splits", n, least=0)
        tasks, rng = [*self.training, *self.test], generator(seed)
        splits = {frozenset(self.test): self}
        for _ in range(50 * n):
            drawn = [tasks[i] for i in rng.permutation(len(tasks))]
            test, training = drawn[: len(self.test)], drawn[len(self.test) :]
            splits.setdefault(frozenset(test), TaskSplit(tuple(training), tuple(test)))
        return list(splits.values())[1 : n + 1]

    def people(self, movements: Movements, n_synergies: int) -> list[str]:
        """List the participants who have enough tasks for this split.

        An `InputError` is raised if one of them has a task with no movement, a channel that is
        constant throughout training, or a test trial that is a copy of a training trial.

        Parameters
        ----------
        movements : Movements
            From `prepare_movements`.
        n_synergies : int
            The number of synergies to be learnt, at most the number of training tasks.

        Returns
        -------
        list of str
            The participants who have a test task, and at least `n_synergies` training tasks.
        """
        require_count("n_synergies", n_synergies)
        if n_synergies > len(self.training):
            raise InputError(
                f"n_synergies is {n_synergies}, and there can be no more synergies than training "
                f"tasks: {len(self.training)} ({quoted(self.training)}).\n"
                "Lower n_synergies, or name fewer test_conditions."
            )
        able = []
        for person, by_kind in movements.signals.items():
            done = set(by_kind["muscle"].conditions)
            if done & set(self.test) and len(done & set(self.training)) >= n_synergies:
                able.append(person)
                self._require_movement(by_kind["kinematic"], person)
                self._require_change(by_kind["muscle"], person)
                self._require_change(by_kind["kinematic"], person)
                self._refuse_copies(by_kind["muscle"], person)
        return able

    def _require_movement(self, velocities: Cycles, person: str) -> None:
        """Refuse a task that has no size, against which to measure an error."""
        moving = set(np.compress(velocities.data.any(axis=(1, 2)), velocities.conditions))
        for name in (*self.training, *self.test):
            if name in velocities.conditions and name not in moving:
                raise InputError(
                    f"{person}: every angle is constant in the task '{name}', so there is no "
                    "movement to rebuild.\nRemove it from recordings.csv."
                )

    def _require_change(self, cycles: Cycles, person: str) -> None:
        """Refuse a muscle or joint of which training shows nothing, not even a scale."""
        x = cycles.take(np.isin(cycles.conditions, self.training)).matrix
        if (flat := np.ptp(x, axis=1) <= 1e-9 * np.abs(x).max(axis=1)).any():
            raise InputError(
                f"{person}: channel '{cycles.channels[flat.argmax()]}' is constant in all the "
                "training tasks, so nothing can be learnt of it.\n"
                "Set its kind to 'ignore' in channels.csv."
            )

    def _refuse_copies(self, cycles: Cycles, person: str) -> None:
        """Refuse one recording that is filed on both sides."""
        trials = list(zip(cycles.conditions, cycles.data, strict=True))
        seen = {data.tobytes(): name for name, data in trials if name in self.training}
        for name, data in trials:
            if name in self.test and (twin := seen.get(data.tobytes())):
                raise InputError(
                    f"{person}: a trial of the test task '{name}' is a copy of one of the training "
                    f"task '{twin}'.\nCheck their files in recordings.csv."
                )


def _named(text: str, conditions: Sequence[str], where: str) -> tuple[str, ...]:
    names = [text] if text in conditions else [name for name in text.split(",") if name.strip()]
    return tuple(dict.fromkeys(choose(name, conditions, "condition", where) for name in names))
