"""The lines of a text file, whatever its encoding and line ends."""

import codecs
import io
import itertools
from collections.abc import Iterator
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._encoding import detect_encoding
from ckf_gait_ros.io._files import read_chunks, unpacked

MAX_LINE_CHARS = 128 * 1024

_MATLAB = "a MATLAB file, which is not read; save its samples as CSV, with writetable"
OTHER_SUFFIXES = {
    ".mat": _MATLAB,
    ".c3d": "a C3D file, which is not read; export its sensors' channels as CSV",
    ".cwa": "an Axivity file, which is not read; export it as CSV",
    ".mtb": "an Xsens MTB file; export it as text from MT Manager",
    ".h5": "an HDF5 file; export it as CSV",
    **dict.fromkeys((".xls", ".ods"), "a spreadsheet; save it as CSV or .xlsx"),
    **dict.fromkeys((".npy", ".npz", ".pkl", ".parquet"), "a binary table; save it as CSV"),
    **dict.fromkeys(
        (".7z", ".rar", ".tar", ".tgz", ".bz2", ".xz"), "packed, but not as gzip or zip; unpack it"
    ),
}
_OTHER_FORMATS = {
    b"MATLAB ": _MATLAB,
    b"PK\x03\x04": "a spreadsheet or zip archive; save it as CSV or .xlsx, or unpack it",
    b"\xd0\xcf\x11\xe0": OTHER_SUFFIXES[".xls"],
    b"\x1f\x8b": "compressed with gzip; unpack it",
    b"\x89HDF": OTHER_SUFFIXES[".h5"],
    b"\xfa\xff": OTHER_SUFFIXES[".mtb"],
}


def _refuse_other_format(path: Path, start: bytes) -> None:
    """By its start or its ending. Some programs give a text file the ending .xls."""
    kind = next((kind for magic, kind in _OTHER_FORMATS.items() if start.startswith(magic)), None)
    suffix = unpacked(path).suffix.lower()
    if kind or suffix != ".xls":
        kind = OTHER_SUFFIXES.get(suffix, kind)
    if kind:
        raise GaitError(f"{path} is {kind}")


def read_lines(path: Path) -> Iterator[str]:
    """Each line with its line feed, which only the last can lack."""
    chunks = read_chunks(path)
    start = next(chunks, b"")
    _refuse_other_format(path, start)
    decoder = codecs.getincrementaldecoder(detect_encoding(start))("replace")
    decode = io.IncrementalNewlineDecoder(decoder, translate=True).decode
    texts = (decode(chunk, not chunk) for chunk in itertools.chain([start], chunks, [b""]))
    return itertools.chain.from_iterable(_lines(filter(None, texts), path))


def _lines(texts: Iterator[str], path: Path) -> Iterator[list[str]]:
    count, rest = 0, ""
    for chunk in texts:
        # A power loss can leave zeros in place of the end of a file, but nothing after them.
        chunk, zero, after = chunk.partition("\0")
        *lines, rest = (rest + chunk).split("\n")
        if len(lines[0] if lines else rest) > MAX_LINE_CHARS:
            raise GaitError(f"{path}, line {count + 1}: longer than {MAX_LINE_CHARS} characters")
        count += len(lines)
        while zero and (after := after or next(texts, "")):
            if after.strip("\0"):
                raise GaitError(f"{path}, line {count + 1}: not text; it is binary or damaged")
            after = ""
        yield [line + "\n" for line in lines]
    if rest := rest.rstrip("\x1a\ufffd"):  # DOS's end mark, or half a character
        yield [rest]
