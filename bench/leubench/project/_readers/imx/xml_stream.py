"""The wanted elements of an IMX file, read as a stream. The rest is never held in memory."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from leubench.base import MIB, InputError, sniff_encoding
from leubench.project._readers.folders.archive import Member
from leubench.project._readers.source_entry import Origin

NAMESPACE = "http://www.prorail.nl/IMSpoor"
MAX_DEPTH = 100
MAX_KEPT_ELEMENTS = 2_000_000
MAX_TOKEN_BYTES = 16 * MIB
_SKIPPED = {"Metadata", "GeographicLocation"}


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    member: Member
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def origin(self) -> Origin:
        return Origin(self.member.path, f"line {self.line}")

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def all(self, *tags: str) -> Iterator["Element"]:
        """Those at the end of this path of tags."""
        for child in self.children:
            if child.tag == tags[0]:
                yield from child.all(*tags[1:]) if tags[1:] else (child,)


def is_xml(head: bytes) -> bool:
    return head.decode(sniff_encoding(head), "ignore").lstrip().startswith("<")


def is_imx(head: bytes) -> bool:
    return is_xml(head) and NAMESPACE in head.decode(sniff_encoding(head), "ignore")


def read_elements(member: Member, wanted: Collection[str]) -> Element:
    """The root, with the wanted elements from any depth as its children."""
    return _Reader(member, wanted).root()


class _Reader:
    def __init__(self, member: Member, wanted: Collection[str]) -> None:
        self._member, self._wanted = member, wanted
        # An editor that saves as UTF-16 leaves the declared encoding as it was.
        encoding = sniff_encoding(member.head()).replace("-le", "le").replace("-be", "be")
        parser = expat.ParserCreate(encoding if encoding.startswith("utf-16") else None, " ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser = parser
        self._open: list[Element | None] = []
        self._root: Element | None = None
        self._kept = 0
        self._last_tag_at = 0

    def root(self) -> Element:
        try:
            fed = 0
            for chunk in self._member.chunks():
                self._parser.Parse(chunk, False)
                fed += len(chunk)
                if fed - self._last_tag_at > MAX_TOKEN_BYTES:
                    limit = f"{MAX_TOKEN_BYTES // MIB} MiB"
                    raise self._error(f"a tag or a text is longer than the limit of {limit}")
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"is not valid XML: {expat.ErrorString(error.code)}"
            raise InputError(cause, self._member.path, error.lineno) from None
        except (LookupError, ValueError) as error:
            raise self._error(f"has an encoding that cannot be read ({error})") from None
        assert self._root is not None
        return self._root

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._member.path, self._parser.CurrentLineNumber)

    def _refuse_doctype(self, *_: object) -> None:
        """Without one there is no entity, so nothing can be fetched or blown up."""
        raise self._error("has a DOCTYPE, which IMX does not use and the bench does not read")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._last_tag_at = self._parser.CurrentByteIndex
        space, _, tag = name.rpartition(" ")
        if len(self._open) >= MAX_DEPTH:
            raise self._error(f"is nested deeper than the limit of {MAX_DEPTH} levels")
        if self._root is None:
            if space != NAMESPACE:
                raise self._error(f"is XML, but not IMX, whose namespace is {NAMESPACE}")
            self._root = Element(tag, attributes, self._member, self._parser.CurrentLineNumber)
            self._open.append(None)
            return
        parent = self._open[-1] or (self._root if tag in self._wanted else None)
        if parent is None or tag in _SKIPPED:
            self._open.append(None)
            self._parser.CharacterDataHandler = None
            return
        self._kept += 1
        if self._kept > MAX_KEPT_ELEMENTS:
            raise self._error(f"has more than the limit of {MAX_KEPT_ELEMENTS:,} balise elements")
        element = Element(tag, attributes, self._member, self._parser.CurrentLineNumber)
        parent.children.append(element)
        self._open.append(element)
        self._parser.CharacterDataHandler = self._text

    def _text(self, text: str) -> None:
        if element := self._open[-1]:
            element.text += text

    def _end(self, _name: str) -> None:
        self._open.pop()
        self._parser.CharacterDataHandler = None
