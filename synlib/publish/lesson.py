"""Let a lesson's own notebook analyse a student's recordings.

`synlib run` leaves the cells tagged ``lesson`` out before it starts. In JupyterLab they are still
there, and would replace the student's data with the simulation's or stop for want of its truth.
"""

from functools import cache

from IPython.core.getipython import get_ipython

MARK = "# Part of the simulated lesson: skipped when `data` is set"
_INSTEAD = 'print("Skipped: this cell and the text about it belong to the simulated lesson.")\n'


def skip_on_own_data(chapter: str) -> None:
    """Have IPython skip the chapter's teaching cells for as long as the variable `data` is set.

    A kernel is not told a cell's tags. It knows a teaching cell by its text or, if that may have
    been edited, by the `MARK` that the course's copies carry.
    """
    if (shell := get_ipython()) is None:
        return

    def skip_lesson(lines: list[str]) -> list[str]:
        data, source = shell.user_ns.get("data"), "".join(lines).strip()
        if data is None or data == "":
            return lines
        return [_INSTEAD] if MARK in source or source in _teaching_code(chapter) else lines

    hooks = shell.input_transformers_cleanup
    hooks[:] = [hook for hook in hooks if getattr(hook, "__module__", "") != __name__]
    hooks.append(skip_lesson)


@cache
def _teaching_code(chapter: str) -> set[str]:
    from synlib.publish.notebook.chapters import find_chapter, teaching_cells  # slow to import

    return {cell.source.strip() for cell in teaching_cells(find_chapter(chapter).notebook())}
