"""Download one file, and try again where a pause may help."""

import sys
from email.utils import mktime_tz, parsedate_tz
from importlib import metadata
from pathlib import Path
from time import sleep, time

import pooch
import requests

from synlib.core import InputError

_PAUSES_S = (2, 5, 15)
_LONGEST_PAUSE_S = 120


class _CutShort(requests.ConnectionError):
    """The server ended the download as if it were whole."""


def download(url: str, path: Path, sha256: str, size: int) -> None:
    """Fetch `url`, of `size` bytes, unless `path` holds it. A failure leaves `path` as it was."""
    for pause in (*_PAUSES_S, None):
        try:
            return _attempt(url, path, sha256, size)
        except requests.RequestException as error:
            cause, remedy, asked = _diagnosis(error)
            if pause is None or asked is None or asked > _LONGEST_PAUSE_S:
                raise ConnectionError(f"{url}: the download failed: {cause}. {remedy}") from None
        except ValueError:
            raise ConnectionError(
                f"{url}: the download failed its checksum, and was discarded. Try again."
            ) from None
        except OSError as error:
            raise InputError(
                f"{path.parent}: cannot write there ({error.strerror or 'no permission'}). "
                "Set SYNLIB_DATA to another folder."
            ) from None
        wait = max(pause, asked)
        print(f"{path.name}: {cause}. Trying again in {wait} s.", file=sys.stderr)
        sleep(wait)


def _attempt(url: str, path: Path, sha256: str, size: int) -> None:
    headers = {"User-Agent": f"synlib/{metadata.version('synlib')}"}
    get = pooch.HTTPDownloader(progressbar=True, chunk_size=2**16, headers=headers)

    def get_whole(url: str, partial: str, registry: None) -> None:
        get(url, partial, registry)
        if (arrived := Path(partial).stat().st_size) < size:
            raise _CutShort(f"only {arrived} of {size} bytes arrived")

    pooch.get_logger().setLevel("WARNING")
    pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=get_whole)


def _diagnosis(error: requests.RequestException) -> tuple[str, str, int | None]:
    """Return the cause, the remedy, and the seconds to wait at least: None if no wait helps."""
    reconnect = "Check the connection, and try again."
    if isinstance(error, requests.HTTPError) and (response := error.response) is not None:
        cause = f"the server answered HTTP {response.status_code} {response.reason or ''}".strip()
        if response.status_code not in (408, 429) and response.status_code < 500:
            return cause, "See whether that address opens in a browser.", None
        asked = _seconds(response.headers.get("Retry-After", "").strip())
        return cause, f"It asks for a wait of {asked} s." if asked else "Try again later.", asked
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error):
        return "the server's certificate was not accepted", "Try another network.", None
    if isinstance(error, requests.Timeout):
        return "the server did not answer in time", reconnect, 0
    if isinstance(error, _CutShort):
        return str(error), reconnect, 0
    return "the connection was lost, or could not be made", reconnect, 0


def _seconds(retry_after: str) -> int:
    """Read a Retry-After header, which is a number of seconds or a date."""
    if retry_after.isdecimal():
        return int(retry_after)
    date = parsedate_tz(retry_after)
    return max(0, round(mktime_tz(date) - time())) if date else 0
