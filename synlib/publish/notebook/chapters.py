"""The chapters, their parameters, their reruns, and the pages that these make."""

import ast
import copy
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import dropwhile
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from synlib.core import InputError
from synlib.core.errors import choose
from synlib.core.resources import PACKAGE, ROOT, read_yaml

_TRUTHS = dict.fromkeys(("true", "yes", "on", "1"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "off", "0"), False)
_RECIPE = PACKAGE / "analysis" / "preparation" / "recipe.py"
_RECIPE_CALL = "Recipe.from_parameters"


@dataclass(frozen=True)
class Parameter:
    """One line of a ``parameters`` cell: ``name: type = default  # help``."""

    name: str
    type: str
    default: Any
    help: str

    def convert(self, text: str, none_is_a_name: bool = False) -> Any:
        """Turn command-line text into this parameter's type; participant 007 stays text.

        The word ``none`` unsets an optional parameter, unless it is one of its values.
        """
        kind, _, optional = self.type.partition(" | ")
        word = text.strip().lower()
        is_value = kind == "str" and (none_is_a_name or '"none"' in self.help)
        if optional and (word in ("null", "") or (word == "none" and not is_value)):
            return None
        if kind == "bool":
            if word not in _TRUTHS:
                raise InputError(f"The parameter {self.name} is '{text}'. Give true or false.")
            return _TRUTHS[word]
        if self.name.endswith("_file"):  # made absolute, since the kernel starts elsewhere
            if not (path := Path(text).expanduser()).is_file():
                raise InputError(f"{text}: there is no such file. Check the value of {self.name}.")
            return str(path.resolve())
        if kind == "str":
            return text
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (kind == "int" and not number.is_integer()):
            wanted = "a whole number" if kind == "int" else "a number, with a decimal point if any"
            raise InputError(f"The parameter {self.name} is '{text}'. Give {wanted}.")
        return int(text if text.isdecimal() else number) if kind == "int" else number


@dataclass(frozen=True)
class Chapter:
    """A percent-format notebook under ``notebooks/``."""

    path: Path

    @property
    def name(self) -> str:
        """What `synlib run` calls it."""
        return self.path.stem

    @property
    def title(self) -> str:
        """Its first heading."""
        return self._parsed.cells[0].source.splitlines()[0].lstrip("# ")

    @property
    def takes_data(self) -> bool:
        """Whether it can be rerun on recordings. If not, it is only a lesson."""
        return "data" in self.parameters

    @property
    def needs(self) -> str:
        """The data that it can be rerun on, from its cell tagged ``needs``."""
        if not self.takes_data:
            return "This chapter needs no recordings, and takes none: it is a lesson on a model."
        return " ".join(self._cell("needs").source.split("\n\n")[1].split())

    @property
    def demands(self) -> list[str]:
        """The tags of its ``needs`` cell, from which `synlib check` knows what it can run on."""
        return tags(self._cell("needs"))

    @property
    def prerequisites(self) -> str:
        """What its opening says that a reader needs."""
        return self._plan()[1]

    @property
    def minutes(self) -> tuple[int, int]:
        """The time that its opening allows for the lesson, and for the exercises."""
        plan = self._plan()
        return int(plan[2]), int(plan[3])

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Those in its parameters cell, by name."""
        source = self._cell("parameters").source
        for node in (lines := ast.parse(source).body):
            if not (isinstance(node, ast.AnnAssign) and node.value):
                raise InputError(
                    f"{self.path.name}: '{ast.unparse(node)}' is in the parameters cell. "
                    "Write each line there as 'name: type = default  # help'."
                )
        return _declared(lines, source)

    @cached_property
    def fixed(self) -> dict[str, str]:
        """The recipe's fields that its method fixes, each with the reason.

        They are the keywords of its ``Recipe.from_parameters`` call that are no parameter of its
        own, and the reason is the comment beside each.
        """
        return {
            name: why for name, why in (self._keywords or {}).items() if name not in self.parameters
        }

    @cached_property
    def settings(self) -> dict[str, Parameter]:
        """All that can be set: its parameters, and the rest of the recipe if it has one."""
        recipe = {} if self._keywords is None else recipe_parameters()
        taken = {*self.parameters, *self.fixed}
        return self.parameters | {
            name: setting for name, setting in recipe.items() if name not in taken
        }

    def setting(self, name: str, where: str = "") -> Parameter:
        """Return what a name sets, and refuse one that is misspelt or fixed."""
        where = where or self.name
        if name in ("data", "rate_hz") and not self.takes_data:
            raise InputError(
                f"{where}: this chapter is a lesson on a model, and takes no recordings. Leave out "
                f"--{name.replace('_', '-')}, or run a chapter of the methods, such as quickstart."
            )
        name = choose(name, [*self.settings, *self.fixed], "parameter", where)
        if name in self.fixed:
            raise InputError(
                f"{where}: {name} cannot be set in the chapter {self.name}, because "
                f"{self.fixed[name]}. Leave it out."
            )
        return self.settings[name]

    def notebook(self, lesson: bool = True) -> NotebookNode:
        """Return its cells, with or without those tagged ``lesson``."""
        notebook = copy.deepcopy(self._parsed)
        notebook.cells = [c for c in notebook.cells if lesson or "lesson" not in tags(c)]
        return notebook

    def convert(
        self, pairs: Iterable[tuple[str, str]], named_none: Collection[str] = ()
    ) -> dict[str, Any]:
        """Check names and values from the command line; papermill would let a misspelling pass.

        For the parameters in `named_none`, the data have something that is called ``none``.
        """
        given = [(self.setting(name), text) for name, text in pairs]
        return {
            setting.name: setting.convert(text, setting.name in named_none)
            for setting, text in given
        }

    @cached_property
    def _keywords(self) -> dict[str, str] | None:
        """The keywords of the call that makes its recipe, with their comments, if it has one."""
        for cell in self._parsed.cells:
            if cell.cell_type == "code" and _RECIPE_CALL in cell.source:
                for node in ast.walk(ast.parse(cell.source)):
                    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_RECIPE_CALL):
                        return {
                            keyword.arg: _comment(keyword, cell.source)
                            for keyword in node.keywords
                            if keyword.arg
                        }
        return None

    @cached_property
    def _parsed(self) -> NotebookNode:
        return _as_notebook(self.path.read_text(encoding="utf-8"))

    def _plan(self) -> re.Match[str]:
        text = " ".join(word for cell in self._parsed.cells for word in cell.source.split())
        plan = re.search(r"\*\*You need\*\* (.+?)\. \*\*Time:\*\* (\d+) minutes, and (\d+)", text)
        if not plan:
            raise InputError(
                f"{self.path.name}: its opening gives no prerequisites and time. Add '**You need** "
                "THIS. **Time:** 30 minutes, and 20 more for the exercises.'"
            )
        return plan

    def _cell(self, tag: str) -> NotebookNode:
        cells = [cell for cell in self._parsed.cells if tag in tags(cell)]
        if len(cells) != 1:
            raise InputError(
                f"{self.path.name}: {len(cells)} cells have the tag '{tag}'. Tag exactly one."
            )
        return cells[0]


@dataclass(frozen=True)
class Rerun:
    """One entry of ``book/reruns.yml``."""

    chapter: str
    data: str
    title: str
    introduction: str
    parameters: dict[str, Any] = field(default_factory=dict)
    described: str = ""  # a study's data in a few words, for "What held up"
    by_hand: bool = False  # `data` is not in the catalog, but a study folder in the data folder

    @property
    def name(self) -> str:
        """The name of its page."""
        return f"{self.chapter}-{self.data}"

    @property
    def source(self) -> str:
        """What it runs on: a data set's name, or a folder's path."""
        from synlib.datasets.catalog import data_folder  # slow, and listing chapters needs none

        return str(data_folder() / self.data) if self.by_hand else self.data


@dataclass(frozen=True)
class Job:
    """A page to execute: a chapter's lesson, or one of its reruns."""

    chapter: Chapter
    rerun: Rerun | None = None

    @property
    def name(self) -> str:
        """The page's name."""
        return self.rerun.name if self.rerun else self.chapter.name

    @property
    def page(self) -> str:
        """Its place in the table of contents."""
        return f"notebooks/{self.chapter.path.parent.name}/{self.name}"

    @property
    def parameters(self) -> dict[str, Any]:
        """What is set for it."""
        return {"data": self.rerun.source, **self.rerun.parameters} if self.rerun else {}


@cache
def recipe_parameters() -> dict[str, Parameter]:
    """Return the fields of `Recipe`. They are read as text, since importing it takes seconds."""
    source = _RECIPE.read_text(encoding="utf-8")
    [recipe] = (node for node in ast.parse(source).body if isinstance(node, ast.ClassDef))
    return _declared(recipe.body, source)


@cache
def _as_notebook(script: str) -> NotebookNode:
    notebook = jupytext.reads(script, fmt="py:percent")
    notebook.metadata.pop("jupytext", None)  # a copy must not pair itself with a script
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
    return notebook


def _declared(lines: Iterable[ast.stmt], source: str) -> dict[str, Parameter]:
    parameters = {}
    for node in lines:
        if isinstance(node, ast.AnnAssign) and node.value:
            name, kind = ast.unparse(node.target), ast.unparse(node.annotation)
            parameters[name] = Parameter(
                name, kind, ast.literal_eval(node.value), _comment(node, source)
            )
    return parameters


def _comment(node: ast.stmt | ast.keyword, source: str) -> str:
    return source.splitlines()[node.lineno - 1].partition("  # ")[2]


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return cell.metadata.get("tags", [])


def teaching_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Return the code cells tagged ``lesson`` that follow the parameters, where `data` is set."""
    after = dropwhile(lambda cell: "parameters" not in tags(cell), notebook.cells)
    return [cell for cell in after if cell.cell_type == "code" and "lesson" in tags(cell)]


def chapters(root: Path = ROOT) -> dict[str, Chapter]:
    """Return every chapter by name, in the book's order."""
    on_disk = {path.stem: Chapter(path) for path in sorted(root.glob("notebooks/[!.]*/*.py"))}
    listed = re.findall(r"notebooks/\w+/(\w+)", (root / "_toc.yml").read_text(encoding="utf-8"))
    return {name: on_disk[name] for name in [*listed, *on_disk] if name in on_disk}


def find_chapter(name: str) -> Chapter:
    """Return one chapter, or refuse its name."""
    known = chapters()
    return known[choose(name, known, "chapter")]


def reruns(root: Path = ROOT) -> list[Rerun]:
    """Return the book's real-data pages."""
    return [Rerun(**entry) for entry in read_yaml(root / "book" / "reruns.yml") or []]
