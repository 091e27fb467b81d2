"""The check under a coding exercise. It says what is off, and never stops the notebook."""

import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from IPython.display import display
from numpy.typing import ArrayLike

from synlib.publish.notebook import markup

__all__ = ["check"]


def check(
    what: str,
    answer: Callable[[], Any],
    expected: ArrayLike,
    *,
    within: float = 1e-6,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Show whether `answer()`, a number or an array, is `within` that distance of `expected`.

    Parameters
    ----------
    what : str
        The case that is tried, in words.
    answer : callable
        It takes no arguments, and calls the student's code. An answer of ``...`` or None is an
        exercise that has not been done yet.
    expected : float or array
        The right answer.
    within : float, default 1e-6
        The largest difference that is allowed in any entry, in the answer's units.
    mistakes : dict of str to float or array, optional
        Hints, each with the answer that the mistake behind it gives.
    """
    fault = _fault(answer, np.asarray(expected, float), within, mistakes or {})
    verdict = "Not yet." if fault else "Correct."
    words = f"{what}: {fault}" if fault else f"{what}."
    content = f"<p><strong>{verdict}</strong> {markup.escape(words)}</p>"
    display(
        {
            "text/html": markup.box("warning" if fault else "correct", content),
            "text/plain": f"{verdict} {words}",
        },
        metadata={"synlib": {"kind": "check", "passed": not fault}},
        raw=True,
    )


def _fault(
    answer: Callable[[], Any], expected: np.ndarray, within: float, mistakes: Mapping[str, Any]
) -> str:
    try:
        given = answer()
    except Exception as error:  # the student's own code, which may raise anything
        return _raised(error)
    if given is None or given is ...:
        return "there is no answer. Put yours in place of the ..., and run that cell again."
    try:
        value = np.asarray(given, float)
    except (TypeError, ValueError):
        return f"the answer is of type {type(given).__name__}, and should be {_form(expected)}."

    def gives(other: ArrayLike) -> bool:
        return value.shape == np.shape(other) and np.allclose(value, other, rtol=0, atol=within)

    if gives(expected):
        return ""
    if hint := next((hint for hint, wrong in mistakes.items() if gives(wrong)), ""):
        return hint
    if value.shape != expected.shape:
        turned = " Transpose it." if value.ndim > 1 and value.T.shape == expected.shape else ""
        return f"the answer is {_form(value)}, and should be {_form(expected)}.{turned}"
    if not np.isfinite(value).all():
        return "the answer holds NaN or infinity. Is something divided by zero?"
    return _difference(value, expected, within)


def _raised(error: Exception) -> str:
    if "ellipsis" in str(error).lower():
        return "a ... is still in the code. Put your own in its place, and run that cell again."
    if isinstance(error, NameError):
        return f"{error}. Check the spelling, and that you ran the cells above."
    frames = traceback.extract_tb(error.__traceback__)[2:]  # past this module and the lambda
    line = f" at '{frames[0].line}'" if frames and frames[0].line else ""
    return f"the code raised {type(error).__name__}{line}: {error}"


def _form(array: np.ndarray) -> str:
    return f"an array of shape {array.shape}" if array.ndim else "one number"


def _difference(value: np.ndarray, expected: np.ndarray, within: float) -> str:
    """Name the worst entry, and a common factor if there is one."""
    at = np.unravel_index(np.abs(value - expected).argmax(), value.shape)
    where = f"entry {[int(i) for i in at]}" if at else "the answer"
    digits = next((n for n in (4, 8) if f"{value[at]:.{n}g}" != f"{expected[at]:.{n}g}"), 12)
    said = f"{where} is {value[at]:.{digits}g}, and should be {expected[at]:.{digits}g}."
    if not expected[at] or not value[at]:
        return said
    factor = value[at] / expected[at]
    if np.allclose(-value, expected, rtol=0, atol=within):
        return f"{said} The sign is reversed."
    if np.allclose(value / 100, expected, rtol=0, atol=within):
        return f"{said} It is 100 times too large: is it a percentage?"
    if np.count_nonzero(expected) > 1 and np.allclose(value / factor, expected, 0, within):
        return f"{said} Every entry is {factor:.3g} times what it should be."
    return said
