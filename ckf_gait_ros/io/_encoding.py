"""Finding the encoding of a text file."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
FALLBACK = "cp1252"


def detect_encoding(start: bytes) -> str:
    """The codec for a file that begins with these bytes.

    What is not Unicode is taken as Windows-1252. Digits and unaccented letters are the same in
    every code page, so a wrong choice can garble a name but never a number.
    """
    for mark, codec in _MARKS:
        if start.startswith(mark):
            return codec
    even, odd = start[0:256:2], start[1:256:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 4:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 4:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return FALLBACK
    return "utf-8"
