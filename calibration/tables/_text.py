"""The one place where a user's file is opened and its bytes become text."""

import codecs
import contextlib
import hashlib
import re
import stat
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from itertools import chain
from pathlib import Path

from ...models import InputError
from ...models.values import suggest

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "mac_roman", "cp850"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_SAMPLE = 65_536
_STRAY = re.compile(r"[\udc80-\udcff]")  # What surrogateescape makes of a byte that is not UTF-8.


_digests: ContextVar[list[str] | None] = ContextVar("digests", default=None)


@contextlib.contextmanager
def noting_reads(digests: list[str]) -> Iterator[None]:
    """Add to the list a digest of each file, of the very bytes that were read."""
    token = _digests.set(digests)
    try:
        yield
    finally:
        _digests.reset(token)


def read_text(path: Path, *, limit: int, encoding: str | None = None) -> str:
    """Return the text of a file of at most ``limit`` bytes, with every line ending as a newline."""
    return decode(read_bytes(path, limit=limit), str(path), encoding)


def read_bytes(path: Path, *, limit: int, key: str = "") -> bytes:
    """Return an ordinary file's content. An error carries ``key``, with the path as its value."""

    def refuse(problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, key, str(path))

    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise refuse("this is a folder", "Name a file inside it")
        if not stat.S_ISREG(status.st_mode):
            raise refuse("this is not an ordinary file", "Save the content to a file and name that")
        if status.st_size > limit:
            raise refuse(
                f"the file holds {status.st_size / 1e6:.4g} MB, over the limit of "
                f"{limit / 1e6:.4g} MB",
                "Check that it is the right file, or save only the part that is needed",
            )
        with path.open("rb") as stream:
            content = stream.read(status.st_size)
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise refuse("there is no such file", _nearest_file(path)) from None
    except OSError as error:
        raise refuse(
            f"the file cannot be read ({error.strerror})",
            "Check its permissions, and close it in any program that has it open",
        ) from None
    except ValueError:
        raise refuse("this cannot be the name of a file", "Check the path") from None
    if (digests := _digests.get()) is not None:
        digests.append(hashlib.sha256(content).hexdigest())
    return content


def _nearest_file(path: Path) -> str:
    try:
        remedy = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        return "Check the path: its folder is missing too"
    if remedy.endswith("?"):
        return remedy
    return "Check the path"


def decode(
    data: bytes, name: str, encoding: str | None = None, expected: Sequence[str] = (), key: str = ""
) -> str:
    """Return the text of the file ``name``. Words ``expected`` in it choose between code pages."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    codec = encoding or marked or _unmarked_utf16(data)
    try:
        if encoding and marked and not codecs.lookup(encoding).name.startswith(marked):
            problem = f"{name} is marked as {marked.upper()}"
            raise InputError(problem, "Remove this key", "encoding", encoding)
        text = data.decode(codec) if codec else _decode_unmarked(data, expected)
    except LookupError:
        remedy = 'Use a name such as "utf-8", "utf-16" or "cp1252"'
        raise InputError("not a known text encoding", remedy, "encoding", encoding) from None
    except InputError:
        raise
    except ValueError:
        if encoding:
            remedy = "Name the encoding it was saved in, or remove this key"
            problem = f"{name} is not in this encoding"
            raise InputError(problem, remedy, "encoding", encoding) from None
        problem = f"the file begins as {str(codec).upper()} text but does not go on so"
        raise InputError(problem, "Save it again as UTF-8", key, name) from None
    text = text.rstrip("\x00\x1a")  # Padding, and the end-of-file mark of old Windows programs.
    if _CONTROL.search(text):
        raise InputError("this is not a text file", "Save it as plain text in UTF-8", key, name)
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and punctuation in UTF-16 leave a zero in every other byte."""
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) // 8, 4 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_unmarked(data: bytes, expected: Sequence[str]) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    mended = _mostly_utf8(data)
    telling = [word.casefold() for word in expected if not word.isascii()]
    if telling:
        readings = (data.decode(code_page, errors="replace") for code_page in _CODE_PAGES)
        for text in chain([mended or ""], readings):
            folded = text.casefold()
            if all(word in folded for word in telling):
                return text
    return mended or data.decode(_likely_code_page(data[:_SAMPLE]), errors="replace")


def _mostly_utf8(data: bytes) -> str | None:
    """UTF-8 into which a few bytes of Windows text have strayed; or None if it is not that."""
    text = data.decode("utf-8", errors="surrogateescape")
    sound, strays = _STRAY.subn("", text)
    accents = len(sound) - len(sound.encode("ascii", errors="ignore"))
    # Other scripts make valid UTF-8 by chance, but seldom mostly, and seldom Western letters.
    is_western = len(sound.encode("cp1252", errors="ignore")) == len(sound)
    if accents < (strays if is_western else 4 * strays):
        return None
    return _STRAY.sub(lambda stray: _as_windows_text(stray[0]), text)


def _as_windows_text(stray: str) -> str:
    return stray.encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")


def _likely_code_page(sample: bytes) -> str:
    # Detection is unreliable on a few scattered accents; other scripts come in runs of high bytes.
    if b"\x00" in sample or not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    if best is None:
        return "cp1252"
    if best.encoding in ("cp949", "cp950", "gb18030"):
        return _korean_or_chinese(sample) or best.encoding
    return best.encoding


def _korean_or_chinese(sample: bytes) -> str | None:
    """The two share their bytes, but Korean is nearly all Hangul, and Chinese read so is not."""
    pairs = re.findall(rb"[\x81-\xfe].", sample, re.DOTALL)
    if any(pair[1] < 0xA1 for pair in pairs):
        return None  # Beyond the everyday letters of both.
    letters = [pair[0] for pair in pairs if pair[0] >= 0xB0]
    beyond_hangul = sum(lead > 0xC8 for lead in letters)
    return "gb18030" if 10 * beyond_hangul > len(letters) else "cp949"
