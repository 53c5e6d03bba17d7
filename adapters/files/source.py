"""The one place that opens a file for reading and decodes its text."""

import codecs
import os
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from pag_equiv.errors import LimitError, Note, PagEquivError
from pag_equiv.text.formatting import counted

from . import code_pages

FilePath = str | os.PathLike[str]
MAX_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w-]+)""")
_CONTROLS = re.compile(rb"[\x01-\x06]")  # no code page has them in its text
_NOT_TEXT = "This is not a text file. Save it as text, .xlsx or .npy."
_LFS_POINTER = re.compile(rb"(?:\xef\xbb\xbf)?version https://(?:git-lfs|hawser)\S+/spec/v\d+\s")


class FileNote(Note):
    """Part of a file was passed over, or read on an assumption that is worth checking.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", FileNote)  # stop at any guess about a file
    """

    _remark = ""  # the sentence without the file's name


@contextmanager
def like_notes_as_one() -> Iterator[None]:
    """Give one note for the files of a batch that would each get the same."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    alike: dict[object, list[Warning | str]] = {}
    for note in (each.message for each in caught):
        remark = note._remark if isinstance(note, FileNote) else ""
        alike.setdefault(remark or id(note), []).append(note)
    for first, *rest in alike.values():
        more = FileNote(f"{first} So it is with {counted(len(rest), 'more file')}.")
        warnings.warn(more if rest else first, stacklevel=3)


class LineError(PagEquivError):
    """A fault on one line. `Source.named_errors` adds the file's name."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


@contextmanager
def within_memory(path: FilePath) -> Iterator[None]:
    """Name the file that the memory could not hold."""
    try:
        yield
    except MemoryError:
        raise LimitError(
            f"{path}: The computer ran out of memory while reading it. Save a file with fewer rows "
            "or columns. A table of nothing but numbers needs the least memory."
        ) from None


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    encoding: str | None = None
    _held: list[list[Warning | str]] = field(default_factory=list, compare=False, repr=False)

    @classmethod
    def open(cls, path: FilePath, encoding: str | None = None) -> "Source":
        try:
            with Path(path).expanduser().open("rb") as file, within_memory(path):
                too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
                content = b"" if too_large else file.read(MAX_BYTES + 1)
        except LimitError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise PagEquivError(f"{path}: Cannot read it: {reason}. Check the path.") from error
        if too_large or len(content) > MAX_BYTES:
            raise LimitError(f"{path}: The file is larger than the limit of {MAX_BYTES:,} bytes.")
        if _LFS_POINTER.match(content):
            raise PagEquivError(
                f"{path}: This is a Git LFS pointer, and not the file that it stands for. Fetch "
                "the file with 'git lfs pull', or download it from the repository's page."
            )
        return cls(str(path), content, encoding)

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Name the file in an error. Its notes wait, since a file that is refused needs none."""
        self._held.append([])
        with within_memory(self.name):
            try:
                yield
            except PagEquivError as error:
                joint = ", " if isinstance(error, LineError) else ": "
                error.args = (f"{self.name}{joint}{error}",)
                if isinstance(error, LineError):  # its sentence is whole now
                    raise PagEquivError(*error.args) from None
                raise error from None
            finally:
                notes = self._held.pop()
        for note in notes:
            self.warn(note)

    def warn(self, note: Warning | str) -> None:
        if self._held:
            self._held[-1].append(note)
        else:
            warnings.warn(note, stacklevel=3)

    def note(self, message: str) -> None:
        note = FileNote(f"{self.name}: {message}")
        note._remark = message
        self.warn(note)

    def note_title(self, line: int, text: str, cure: str = "") -> None:
        self.note(f"Line {line} was read as a title: {text[:60]!r}. {cure}".rstrip())

    def note_titles(self, lines: Sequence[tuple[int, str]]) -> None:
        """Give one note for any number of lines that were passed over."""
        if len(lines) == 1:
            self.note_title(*lines[0])
        elif lines:
            (first, text), last = lines[0], lines[-1][0]
            self.note(
                f"{len(lines):,} lines between {first} and {last} were read as a title, "
                f"starting with {text[:60]!r}."
            )

    @cached_property
    def raw_text(self) -> str:
        """The text, with line feeds for every kind of line end."""
        text = self._decoded().lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise PagEquivError(_NOT_TEXT)
        return text.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def text(self) -> str:
        """The text with accents composed, so that names match however they were typed."""
        return unicodedata.normalize("NFC", self.raw_text)

    @property
    def follows_encoding(self) -> bool:
        """Say whether the text was decoded, and as ``encoding`` asks. A byte-order mark wins."""
        if "raw_text" not in vars(self):
            return False
        if self._marked is None:
            return True
        with suppress(LookupError):
            return codecs.lookup(str(self.encoding)).name[:5] == self._marked[:5]
        return False

    @property
    def _marked(self) -> str | None:
        return next((name for mark, name in _MARKS if self.content.startswith(mark)), None)

    def _decoded(self) -> str:
        encoding = self._marked or self.encoding or self._unmarked_utf16()
        try:
            text = self.content.decode(encoding or "utf-8")
        except LookupError:
            raise PagEquivError(
                f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'."
            ) from None
        except UnicodeError as error:
            line = self.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        else:
            if encoding and not self._marked and code_pages.garbles(self.content, encoding):
                self.note(
                    f"As {encoding}, the text looks garbled: "
                    f"{code_pages.sample(self.content, encoding)!r}. If it is, pass another. "
                    f"{code_pages.offer(self.content)}"
                )
            return text
        if not (self._marked or self.encoding) and _CONTROLS.search(self.content, 0, 10_000):
            raise PagEquivError(_NOT_TEXT)
        if encoding:
            raise LineError(line, f"The text is not valid {encoding}. Save it again as UTF-8.")
        declared = _XML_ENCODING.match(self.content)
        if declared and not declared[1].lower().startswith(b"utf"):
            return replace(self, encoding=declared[1].decode())._decoded()
        return self._legacy(line)

    def _unmarked_utf16(self) -> str | None:
        even, odd = self.content[:400:2].count(0), self.content[1:400:2].count(0)
        if max(even, odd) * 6 < len(self.content[:400]) or even == odd:
            return None
        return "utf-16-be" if even > odd else "utf-16-le"

    def _legacy(self, line: int) -> str:
        """A code page does not name itself. Only Western text can be told with confidence."""
        western = self.content.decode("cp1252", errors="replace")
        if code_pages.is_western(western):
            word = re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", western)[0]
            self.note(f"Read as Windows-1252, with {word!r}. If that is wrong, pass encoding=.")
            return western
        raise LineError(
            line,
            "The text is not UTF-8. Save it as UTF-8, or name its code page. "
            f"{code_pages.offer(self.content)}".rstrip(),
        )
