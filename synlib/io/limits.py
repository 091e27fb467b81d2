"""How large an input may be. Each limit is checked before the memory is asked for."""

from pathlib import Path

from synlib.core import InputError
from synlib.core.memory import require_memory

# Signals pack by a factor of 2 to 20. A small file that grows far more than that is not one.
UNPACKED_RATIO, ALWAYS_UNPACKED_BYTES = 200, 250 * 10**6
CHANNELS = 2048
# Filling gaps, and bringing slow channels to a fast clock, may multiply the samples so far.
GROWTH, ALWAYS_VALUES = 100, 10**7


def require_file(path: Path) -> int:
    """Return the size of a file that exists and holds something."""
    try:
        size, ordinary = path.stat().st_size, path.is_file()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read ({error}). Give another file.") from None
    if not ordinary:
        raise InputError(f"{path}: it cannot be read, because it is not a file. Give a file.")
    if size == 0:
        raise InputError(f"{path.name}: the file is empty. Export it again.")
    return size


def most_unpacked(path: Path) -> int:
    """Return how many bytes a compressed file may unpack to."""
    return max(ALWAYS_UNPACKED_BYTES, UNPACKED_RATIO * path.stat().st_size)


def require_unpacked(path: Path, n_bytes: float) -> None:
    """Refuse a file that would unpack to too much."""
    if n_bytes > (most := most_unpacked(path)):
        raise InputError(
            f"{path.name}: it would unpack to more than {most / 1e6:,.0f} MB, the limit for a file "
            "of its size. If it is not damaged, save the signals alone, one trial to a file."
        )


def require_room(name: str, n_bytes: float) -> None:
    """Refuse a file whose reading would take more memory than there is."""
    remedy = "Export fewer channels or a shorter period to each file"
    require_memory(name, "reading it", n_bytes, remedy)


def require_shape(name: str, n_channels: float, n_samples: float, n_unread: float = 0) -> None:
    """Refuse too many channels, or a recording that would not fit in memory.

    It is made from the file's own values, of which `n_unread` are not in memory yet.
    """
    if n_channels > CHANNELS:
        raise InputError(
            f"{name}: it has {n_channels:,.0f} channels, and the limit is {CHANNELS:,}. "
            "Export only those that you need, with one column per channel and one row per sample."
        )
    require_room(name, 8.0 * n_channels * n_samples + 8.0 * n_unread)


def require_growth(name: str, n_channels: int, n_samples: float, n_held: int) -> None:
    """Refuse times that would spread the `n_held` samples of a file over very many more."""
    if not n_channels * n_samples <= max(ALWAYS_VALUES, GROWTH * n_held):
        raise InputError(
            f"{name}: its times would spread its {n_held:,} samples over "
            f"{8e-9 * n_channels * n_samples:,.3g} GB. Check that its time columns share a start "
            "and a unit, or export it at one steady rate."
        )


def too_large(name: str) -> InputError:
    """Return the error for a file that the memory at hand cannot hold."""
    return InputError(
        f"{name}: there is not enough memory to read it. Close other programs, or export one "
        "trial to a file."
    )


def damaged(name: str, kind: str, cause: str) -> InputError:
    """Return the error for a file that is not what its name says, or not all there."""
    cause = " ".join("".join(c if c.isprintable() else " " for c in cause).split())[:120]
    return InputError(
        f"{name}: it is damaged, cut short or not {kind} ({cause.rstrip('.')}). "
        "Copy or export it again."
    )
