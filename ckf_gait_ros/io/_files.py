"""Files and folders, on disk or packed. A zip archive is a folder, as in walk.zip/pelvis.csv."""

import contextlib
import functools
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ckf_gait_ros.core.errors import GaitError

TABLE_SUFFIXES = ".csv", ".tsv", ".txt", ".tab", ".dat"

_MOST_PACKED = 200  # times the size on disk; samples pack by 3 to 30, and a run of one byte by 1000
_MOST_LEVELS = 32  # of folders in an archive; each costs memory, and no recording lies so deep
_CHUNK_BYTES = 32 * 1024
_GZIP = b"\x1f\x8b"
_LITTER = re.compile(r"\.|~\$|(__MACOSX|Thumbs\.db|desktop\.ini)$", re.IGNORECASE)
_OUTER_ENDINGS = re.compile(r"(?<=.)((?<=\.[a-z]{3})\.\d+)?(\.gz)?$", re.IGNORECASE)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, UnicodeDecodeError)

_Folders = dict[Path, dict[str, zipfile.ZipInfo | None]]
"""The entries of each folder in an archive. Those that are folders themselves have None."""


class Damaged(GaitError):
    def __init__(self, path: Path):
        super().__init__(f"{path} cannot be unpacked: it is cut off or damaged; copy it again")


def unpacked(file: Path) -> Path:
    """With the ending that tells its kind: pelvis.csv for pelvis.csv.gz or pelvis.csv.2."""
    return file.parent / _OUTER_ENDINGS.sub("", file.name, count=1)


def archive_of(path: Path) -> Path | None:
    """The zip archive that this is, or lies in."""
    named = (each for each in (path, *path.parents) if each.suffix.lower() == ".zip")
    return next((each for each in named if each.is_file()), None)


def is_gzip_name(file: Path) -> bool:
    return file.suffix.lower() == ".gz"


def is_packed(file: Path) -> bool:
    return is_gzip_name(file) or archive_of(file) is not None


def is_folder(path: Path) -> bool:
    archive = archive_of(path)
    return path == archive or path in _folders(archive) if archive else path.is_dir()


def entries(folder: Path) -> list[Path]:
    """Its files and folders, without what is hidden or what a system leaves there."""
    names: list[str] = []
    if archive := archive_of(folder):
        names += _folders(archive)[folder]
    else:
        with contextlib.suppress(PermissionError):
            names += (each.name for each in folder.iterdir() if each.is_file() or each.is_dir())
    return [folder / name for name in sorted(names) if not _LITTER.match(name)]


def read_chunks(file: Path) -> Iterator[bytes]:
    """Its content, unpacked in memory a little at a time."""
    archive = archive_of(file)
    room = _MOST_PACKED * (archive or file).stat().st_size
    try:
        with contextlib.ExitStack() as stack:
            stream = stack.enter_context(_member(archive, file) if archive else file.open("rb"))
            is_gzip = stream.read(len(_GZIP)) == _GZIP
            stream.seek(0)
            read = stack.enter_context(gzip.open(stream)).read if is_gzip else stream.read
            while chunk := read(_CHUNK_BYTES):
                yield chunk
                if (room := room - len(chunk)) < 0 and (archive or is_gzip):
                    raise GaitError(
                        f"{file} unpacks to more than {_MOST_PACKED} times the archive's size, "
                        "which is the limit; if it does hold samples, unpack it first"
                    )
    except _DAMAGE:
        raise Damaged(file) from None


def damage(file: Path) -> Damaged | None:
    """Read a packed file to its checksum, since damage may pass for a bad row or a number."""
    try:
        for _ in read_chunks(file) if is_packed(file) else ():
            pass
    except (GaitError, OSError) as error:
        return error if isinstance(error, Damaged) else None
    return None


def _member(archive: Path, file: Path) -> IO[bytes]:
    info = _folders(archive).get(file.parent, {}).get(file.name)
    if info is None:
        raise GaitError(f"{file} is not a file in that archive")
    if info.flag_bits & 1:
        raise GaitError(f"{file} is encrypted; unpack the archive with its password")
    # Python unpacks the other methods with no bound on memory, or not at all.
    if info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with contextlib.suppress(NotImplementedError), zipfile.ZipFile(archive) as opened:
            return opened.open(info)
    raise GaitError(f"{file} is packed by a method other than Deflate; unpack the archive")


def _folders(archive: Path) -> _Folders:
    return _listed(archive, (status := archive.stat()).st_ino, status.st_size, status.st_mtime_ns)


@functools.lru_cache(maxsize=16)
def _listed(archive: Path, *_version: int) -> _Folders:
    try:
        with zipfile.ZipFile(archive) as opened:
            infos = opened.infolist()
    except (*_DAMAGE, NotImplementedError):
        raise Damaged(archive) from None
    folders: _Folders = {archive: {}}
    for info in infos:
        names = [name for name in re.split(r"[/\\]", info.filename) if name.strip(".")]
        folder = archive
        if 0 < len(names) <= _MOST_LEVELS and not info.filename.endswith(("/", "\\")):
            for name in names[:-1]:
                folders[folder].setdefault(name)
                folders.setdefault(folder := folder / name, {})
            folders[folder][names[-1]] = info
    return folders
