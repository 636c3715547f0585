"""Read and write users' files safely: whole or not at all, and with clear errors."""

import contextlib
import csv
import io
import json
import math
import os
import secrets
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from transit_dar.errors import InputError

__all__ = ["check_writable", "csv_text", "read_json", "write_atomically"]

FORMAT_VERSION = 1
MAX_FILE_BYTES = 200_000_000

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, data: str | bytes) -> None:
    """Write a file whole, or leave the old one as it was. Missing folders are made.

    Text is written as UTF-8.

    Raises:
        InputError: The file cannot be written, for instance because the disk is full.
    """
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    try:
        if _is_device(Path(path)):
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise InputError(
            f"{path}: could not be written ({error.strerror or error}); "
            "any earlier file of that name is unchanged"
        ) from error


def _is_device(path: Path) -> bool:
    """Devices and pipes, such as /dev/null, must be written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


def _replace(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Find out before a run starts whether its output can be written. Nothing is changed.

    Raises:
        InputError: `path` is a folder, is one of `inputs`, or cannot be written.
    """
    try:
        if _is_device(Path(path)):
            return
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(f"{path}: is a folder; name a file to write")
        if target.exists():
            if any(Path(source).exists() and target.samefile(source) for source in inputs):
                raise InputError(f"{path}: is an input of this run; write to another file")
            if not os.access(target, os.W_OK):
                raise InputError(f"{path}: is read-only; write to another file")
        with tempfile.TemporaryFile(dir=next(f for f in target.parents if f.exists())):
            pass
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}); choose another place"
        ) from error


def read_text(path: FilePath) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, without any byte-order mark."""
    try:
        too_large = Path(path).stat().st_size > MAX_FILE_BYTES
        with Path(path).open("rb") as stream:
            content = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error})") from error
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    try:
        return content.decode(json.detect_encoding(content)).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: is not UTF-8 text; save it as UTF-8") from error


def read_json(path: FilePath) -> dict[str, Any]:
    """Read a JSON object.

    Raises:
        InputError: The file is unreadable, too large or no JSON object, holds NaN, an infinite
            number or a repeated key, or has a `format_version` that this release does not know.
    """
    text = read_text(path)
    try:
        document = json.loads(
            text, parse_float=_finite, parse_constant=_finite, object_pairs_hook=_unique_keys
        )
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: is not valid JSON ({error.msg})") from error
    except RecursionError as error:
        raise InputError(f"{path}: is nested too deeply to be one of our files") from error
    except ValueError as error:
        raise InputError(f"{path}: {error}") from error
    if not isinstance(document, dict):
        raise InputError(f"{path}: must hold a JSON object, which starts with {{")
    _check_version(path, document.get("format_version", FORMAT_VERSION))
    return document


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError(f"{text[:30]} is not a finite number; give a number, or null for none")
    return number


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f'the key "{key}" stands twice in one object; keep one')
    return mapping


def _check_version(path: FilePath, version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        raise InputError(f"{path}: format_version is {version!r:.40}; it must be the number 1")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version {version} is newer than {FORMAT_VERSION}, "
            "which this release reads; upgrade to read it"
        )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as CSV that is safe to open in a spreadsheet.

    Text that would run as a formula gets a leading apostrophe; numbers stay numbers, and None is
    an empty cell. Text beyond ASCII brings a byte-order mark, without which Excel garbles it.
    """
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_harmless, header))
    writer.writerows(map(_harmless, row) for row in rows)
    text = stream.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _harmless(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    if cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@")):
        is_number = cell.removeprefix("-").replace(".", "", 1).isdecimal()
        return cell if is_number else "'" + cell
    return cell
