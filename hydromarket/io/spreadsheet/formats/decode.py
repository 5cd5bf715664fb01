"""Turns a file's bytes into text, without guessing at a code page."""

import codecs
import re
from collections.abc import Collection

from hydromarket.io.spreadsheet.sheet import Unreadable, folded
from hydromarket.messages import Keyword, joined

_MARKS = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A code page fits a file if it yields the letters of one language that is written in it.
_WESTERN = ("áàâãçéêíóôõúü", "áéíñóúü", "àâçèéêëîïôœùûü", "äöüßé", "àèéìòù", "åäöé", "åæøé")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґ",),
    "cp1254": ("çğıöşü",),
    "cp850": _WESTERN,
}
_SIGNS = re.compile(r"[\xa0€\u2013\u2014\u2018\u2019“”«»…]|[£°ºª§](?![^\W\d])")
_NO_WORD = re.compile(r"ăo|ăe|[a-z][\u0400-\u04ff]|[\u0400-\u04ff][a-z]", re.IGNORECASE)
_CUBIC_METRE = re.compile(rb"m\xb3(?![a-z])")


def decode(data: bytes, encoding: str | None, names: Collection[str]) -> str:
    """A byte-order mark outranks `encoding`, and so does UTF-8, so that a folder may mix them.

    `names` are those in the net, which can tell code pages apart.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or _unicode(data) or encoding or _code_page(data, names)
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"is not {chosen} throughout; save it again as CSV UTF-8"
        raise Unreadable(problem, line) from error
    if "\0" in text:
        raise Unreadable("is not a text file; save it as CSV or xlsx")
    return text


def _unicode(data: bytes) -> str | None:
    if b"\0" in data:
        even, odd = data[0::2].count(0), data[1::2].count(0)
        if max(even, odd) < len(data) / 4:
            raise Unreadable("is not a text file; save it as CSV or xlsx")
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes, names: Collection[str]) -> str:
    sample = _CUBIC_METRE.sub(b"m3", data)
    readings: dict[str, str] = {}  # the first code page that gives each text
    for page in _ALPHABETS:
        readings.setdefault(sample.decode(page, "replace"), page)
    sound = [text for text in readings if "\ufffd" not in text]
    fitting = _with_most_names(sound, names) or [
        text for text in sound if any(_fits(text, page) for page in _pages_giving(text, sample))
    ]
    if len(fitting) == 1:
        return readings[fitting[0]]
    raise _ambiguity(data, [readings[text] for text in fitting] or ["cp1252", "cp1250"])


def _pages_giving(text: str, data: bytes) -> list[str]:
    return [page for page in _ALPHABETS if data.decode(page, "replace") == text]


def _with_most_names(texts: list[str], names: Collection[str]) -> list[str]:
    accented = {name.casefold() for name in names if not name.isascii() and folded(name)}
    counts = [sum(map(text.casefold().__contains__, accented)) for text in texts]
    return [text for text, count in zip(texts, counts, strict=True) if 0 < count == max(counts)]


def _fits(text: str, page: str) -> bool:
    letters = {c.lower() for c in set(_SIGNS.sub("", text)) if not c.isascii()}
    capital_inside = any(
        before.islower() and after.isupper()
        for before, after in re.findall(r"(?=(.)([^\0-~]))", text)
    )
    one_language = any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])
    return one_language and not capital_inside and not _NO_WORD.search(text)


def _ambiguity(data: bytes, pages: list[str]) -> Unreadable:
    words = list(re.finditer(rb"[^\0-,;|\x80-\xff]{0,20}[\x80-\xff][^\0-,;|]{0,20}", data))
    word = max(words, key=lambda w: len({w[0].decode(page, "replace") for page in pages}))
    choices = (
        Keyword("encoding", page) + f" for {word[0].decode(page, 'replace')!r}" for page in pages
    )
    problem = "is not UTF-8, and its code page is open; pass " + joined(", or ", choices)
    problem += ", or save it as CSV UTF-8"
    return Unreadable(problem, data.count(b"\n", 0, word.start()) + 1)
