"""The ``synlib`` command. Each command imports what it needs, so that ``--help`` is quick."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from synlib.publish.notebook.background import collect_less_often


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 when done, 2 if the user's input is at fault, and 1 for anything else."""
    collect_less_often()
    options = _parser().parse_args(arguments)
    from synlib.processes import stoppable

    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows pipe may not take χ²
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    with stoppable():
        try:
            return _status(options)
        except KeyboardInterrupt as error:
            _complain("Interrupted. Earlier results are as they were.", error)
            return 1


def _status(options: argparse.Namespace) -> int:
    from synlib.core import InputError
    from synlib.publish.notebook.execute import ChapterError, out_of_memory

    try:
        options.command(options)
    except BrokenPipeError:  # its output was piped to a program that has seen enough
        return 1
    except (InputError, ChapterError, ConnectionError, MemoryError) as error:
        _complain(out_of_memory(str(error)) if isinstance(error, MemoryError) else error, error)
        return 2 if isinstance(error, InputError) else 1
    return 0


def _complain(message: object, error: BaseException) -> None:
    with suppress(OSError):  # the terminal has been closed
        print(message, *getattr(error, "__notes__", []), file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="synlib", description="Muscle-synergy analysis.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = _add(commands, "run", "run a chapter on your data and write a report", _run)
    run.add_argument("chapter", metavar="CHAPTER", help="see 'synlib chapters'")
    run.add_argument(
        "--data",
        metavar="PATH_OR_DATASET",
        help="a recording, a study folder or a data set (default: the chapter's simulation)",
    )
    _add_rate(run)
    _add_pairs(run, "set a parameter; may be repeated")
    run.add_argument(
        "--parameters",
        type=Path,
        metavar="FILE",
        help="a YAML file of 'name: value' lines, or an earlier results.json; -p and --data win",
    )
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results/CHAPTER")
    run.add_argument("--jobs", type=int, metavar="N", help="use N local processes (default: 1)")
    run.add_argument("--scheduler", metavar="ADDRESS", help="send the fits to this Dask scheduler")

    chapters = _add(commands, "chapters", "list the chapters, or one's parameters", _chapters)
    chapters.add_argument("chapter", nargs="?", metavar="CHAPTER", help="show what this one needs")

    init = _add(commands, "init", "draft a study's tables from the files in a folder", _init)
    init.add_argument("folder", type=Path, metavar="FOLDER", help="where the recordings are")
    init.add_argument(
        "--pattern",
        help='how the files are named, as in "{participant}_{condition}_{trial}"; {visit}, {side}, '
        "{group}, * and / may be used too",
    )

    check = _add(
        commands, "check", "show what is read from a file or study, and its faults", _check
    )
    check.add_argument("path", metavar="PATH", help="a recording, a study folder or a data set")
    check.add_argument("--json", action="store_true", help="print it as JSON")
    _add_rate(check)
    _add_pairs(check, "set a setting of the recipe, as in a run; may be repeated")
    check.add_argument(
        "--report", type=Path, metavar="FILE.html", help="draw every recording in this file"
    )

    data = commands.add_parser("data", help="list, fetch or export the public data sets")
    actions = data.add_subparsers(required=True, metavar="ACTION")
    _add(actions, "list", "show the catalog", _list)
    fetch = _add(actions, "fetch", "download data sets to the folder in SYNLIB_DATA", _fetch)
    fetch.add_argument("names", nargs="*", metavar="NAME", help="see 'synlib data list'")
    fetch.add_argument("--all", action="store_true", help="every data set")
    export = _add(actions, "export", "write a data set as a study folder of CSV files", _export)
    export.add_argument("name", metavar="NAME", help="see 'synlib data list'")
    export.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty folder")

    build = _add(commands, "build", "execute the chapters and build the book", _build)
    build.add_argument(
        "--out",
        type=Path,
        default="_build",
        metavar="DIR",
        help="the site goes to DIR/html (default: _build)",
    )
    build.add_argument("--require-data", action="store_true", help="fail if a data set is absent")
    build.add_argument("--pdf", action="store_true", help="print the book too, as DIR/book.pdf")

    course = _add(commands, "course", "write the chapters as notebooks and slides", _course)
    course.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="gets student/, instructor/ and slides/",
    )
    course.add_argument(
        "--no-slides", action="store_true", help="skip the slides, for which every lesson is run"
    )
    return parser


def _add(
    group: "argparse._SubParsersAction[argparse.ArgumentParser]",
    name: str,
    purpose: str,
    command: Callable[[argparse.Namespace], None],
) -> argparse.ArgumentParser:
    parser = group.add_parser(name, help=purpose, description=purpose)
    parser.set_defaults(command=command)
    return parser


def _add_rate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rate-hz",
        type=lambda text: ["rate_hz", text],
        dest="pairs",
        action="append",
        default=[],
        metavar="HZ",
        help="the sampling rate of a single file that does not give its own",
    )


def _add_pairs(parser: argparse.ArgumentParser, purpose: str) -> None:
    names = ("NAME", "VALUE")
    parser.add_argument(
        "-p", dest="pairs", nargs=2, action="append", default=[], metavar=names, help=purpose
    )


def _run(options: argparse.Namespace) -> None:
    from synlib.core import InputError
    from synlib.publish.run.command import run_chapter

    def progress(number: int, total: int, heading: str) -> None:
        print(f"[{number}/{total}] {heading}")

    if options.data is not None and not options.data.strip():
        raise InputError("--data is empty. Give a recording, a study folder or a data set's name.")
    folder = Path(os.path.realpath(options.out or Path("results", options.chapter)))
    data = [("data", options.data)] if options.data else []
    pairs = options.pairs + data
    results, changes, kept = run_chapter(
        options.chapter,
        pairs,
        folder,
        progress,
        options.parameters,
        options.jobs,
        options.scheduler,
    )
    print("\nFindings (simulated data)" if results["simulated"] else "\nFindings")
    for line in [*results["findings"], *(f"Left out. {item}" for item in results["left_out"])]:
        print(_wrap(line, "  - "))
    if kept:
        print("", *kept, sep="\n")
    print(f"\nReport: {folder / 'report.html'}")
    for change in changes:
        print(_wrap(change, "Warning: "), file=sys.stderr)


def _init(options: argparse.Namespace) -> None:
    from synlib.core.shell import argument
    from synlib.publish.check.starting import start_study

    done, remarks = start_study(options.folder, options.pattern)
    print(*done, sep="\n")
    if remarks:
        print("\nWorth a look", *(_wrap(remark, "  - ") for remark in remarks), sep="\n")
    print(
        "\nOpen the tables in a spreadsheet. A column 'guessed' says what was guessed: correct "
        "that,\nfill in groups and ages, and delete the column. Then run: synlib check "
        f"{argument(options.folder)}"
    )


def _check(options: argparse.Namespace) -> None:
    from synlib.core import InputError
    from synlib.core.words import count
    from synlib.publish.check.command import as_text, check, refusal

    try:
        report = check(options.path, options.pairs, options.report)
    except InputError as error:
        if not options.json:
            raise
        report = refusal([str(error)])
    print(json.dumps(report, indent=2) if options.json else as_text(report))
    if errors := report["errors"]:
        many = f"{options.path}: {count(len(errors), 'problem')} to mend, as listed."
        raise InputError(many if len(errors) > 1 or not options.json else errors[0])


def _chapters(options: argparse.Namespace) -> None:
    from synlib.publish.notebook.chapters import chapters, find_chapter

    if options.chapter is None:
        for name, chapter in chapters().items():
            print(f"{name:14}{chapter.title}")
        return
    chapter = find_chapter(options.chapter)
    print(f"{chapter.name}: {chapter.title}\n\n{_wrap(chapter.needs.replace('`', ''))}\n")
    print("Parameters, set with -p NAME VALUE:")
    for number, parameter in enumerate(chapter.settings.values()):
        if number == len(chapter.parameters):
            print("\nThe other settings of the recipe, set in the same way:")
        print(_wrap(parameter.help, f"  {parameter.name} = {parameter.default}  ".ljust(32)))
    if chapter.fixed:
        print("\nFixed by this chapter's method:")
    for name, reason in chapter.fixed.items():
        print(_wrap(reason, f"  {name}  ".ljust(32)))


def _list(options: argparse.Namespace) -> None:
    from synlib.datasets.catalog import catalog, data_folder

    print(f"Data folder: {data_folder()}")
    for name, entry in catalog().items():
        state = "present" if entry.present else f"absent; run: {entry.command}"
        print(f"\n{name} ({entry.megabytes:.1f} MB, {state})")
        print(_wrap(f"{entry.summary}. From {entry.credit}. Licence: {entry.licence}.", "  "))


def _fetch(options: argparse.Namespace) -> None:
    from synlib.core import InputError
    from synlib.core.words import count, listing
    from synlib.datasets.catalog import catalog, data_set

    if not (options.all or options.names):
        raise InputError("Name a data set to fetch, or give --all. 'synlib data list' shows them.")
    named = {entry.name: entry for entry in map(data_set, options.names)}
    wanted = catalog() if options.all else named
    failures: dict[str, Exception] = {}
    for entry in sorted(wanted.values(), key=lambda entry: entry.optional):
        try:
            entry.fetch()
            print(f"{entry.name}: ready in {entry.paths[0].parent}")
        except (InputError, ConnectionError) as error:
            failures[entry.name] = error
            print(f"{entry.name}: {error}", file=sys.stderr)
    print(f"\nReady: {len(wanted) - len(failures)} of {count(len(wanted), 'data set')}.")
    needed = [n for n in failures if n in named or not (wanted[n].optional or wanted[n].package)]
    for entry in (wanted[name] for name in failures if name not in needed):
        kind = "is optional" if entry.optional else "comes inside a package"
        print(f"{entry.name} is absent, and {kind}. To get it, run: {entry.command}")
    if needed:
        users_fault = all(isinstance(failures[name], InputError) for name in needed)
        again = " ".join(name for name in needed if not wanted[name].package)
        command = f"synlib data fetch {again}" if again else wanted[needed[0]].command
        raise (InputError if users_fault else ConnectionError)(
            f"Not fetched: {listing(needed)}. Finished files are kept. For the rest, run: {command}"
        )


def _export(options: argparse.Namespace) -> None:
    from synlib.core.words import count
    from synlib.datasets import load
    from synlib.datasets.catalog import data_set
    from synlib.io import write_study

    study = load(data_set(options.name).name)
    write_study(study, options.folder)
    print(f"Wrote {count(len(study.trials), 'recording')} to {options.folder.resolve()}")


def _build(options: argparse.Namespace) -> None:
    from synlib.core import InputError
    from synlib.io.folders import claimed

    try:
        from synlib.publish.book.command import build

        if options.pdf:
            from synlib.publish.book.pdf import find_browser, write_pdf
    except ModuleNotFoundError as missing:
        raise InputError(
            f"The book needs {missing.name}, which is not installed. In the checkout, run: "
            'pip install ".[book]"'
        ) from None
    out = options.out.resolve()
    browser = find_browser() if options.pdf else ""  # refused now, and not after the long part
    with claimed(out):
        print(f"Book: {build(out, _parser(), options.require_data)}")
        if options.pdf:
            print(f"PDF: {write_pdf(out, out / 'book.pdf', browser)}")


def _course(options: argparse.Namespace) -> None:
    from synlib.io.folders import claimed
    from synlib.publish.course import write_course

    folder = Path(os.path.realpath(options.out))
    with claimed(folder, ["student", "instructor", *([] if options.no_slides else ["slides"])]):
        print(f"Wrote {write_course(folder)} notebooks in each of:")
        print(f"  {folder / 'student'}\n  {folder / 'instructor'} (with the solutions)")
        if not options.no_slides:
            from synlib.publish.slides.command import write_decks

            write_decks(folder / "slides")


def _wrap(text: str, lead: str = "") -> str:
    from synlib.core.shell import wrap

    return wrap(text, lead, " " * len(lead))
