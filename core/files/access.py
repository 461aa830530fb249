"""Opens and replaces files, with errors that name the cause."""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from ..checks import RotationError

FilePath = str | os.PathLike[str]

# Windows' codes for a file that another program has open or has locked a part of.
_SHARING_VIOLATIONS = (32, 33)
_ACCESS_DENIED = 5
_IN_USE = "It is open in another program: close it there, or choose another name"


def printable(path: FilePath) -> str:
    """A file's name may hold bytes that are not UTF-8, which Blender's texts cannot."""
    name = os.fspath(path).encode(errors="surrogateescape")
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("latin-1")


@contextmanager
def file_errors(verb: str, path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_in_use = getattr(error, "winerror", None) in _SHARING_VIOLATIONS
        cause = _IN_USE if is_in_use else error.strerror or error
        raise RotationError(f'Cannot {verb} "{printable(path)}": {cause}') from error


def check_replaceable(path: FilePath) -> None:
    """Renaming a new file over the old would succeed where writing to it must not."""
    with file_errors("write", path):
        try:
            mode = Path(path).stat().st_mode
        except FileNotFoundError:
            return
        if stat.S_ISDIR(mode):
            raise OSError(errno.EISDIR, "It is a folder")
        if not stat.S_ISREG(mode):
            raise OSError(errno.EINVAL, "It is a pipe or a device, not a file")
        if not mode & 0o222 or not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "It is read-only")


@contextmanager
def replacing(path: FilePath) -> Iterator[TextIO]:
    """A stream whose text takes the file's place once it is complete."""
    check_replaceable(path)
    with file_errors("write", path):
        goal = Path(path).resolve()
        draft = _beside(goal, "part")
        try:
            with draft.open("w", encoding="utf-8", newline="\n") as stream:
                yield stream
            if goal.exists():
                draft.chmod(goal.stat().st_mode)
            _move_over(draft, goal)
        finally:
            draft.unlink(missing_ok=True)


def replace_together(texts: dict[Path, str]) -> None:
    """Writes all the files, and the folders that they need. If one fails, none has changed."""
    for path in texts:
        check_replaceable(path)
    with ExitStack() as clean_up, ExitStack() as undo:
        for path, text in texts.items():
            with file_errors("write", path):
                goal = path.resolve()
                for folder in reversed(goal.parents):
                    if not folder.exists():
                        folder.mkdir()
                        undo.callback(folder.rmdir)
                backup = _beside(goal, "old") if goal.exists() else None
                if backup:
                    clean_up.callback(backup.unlink, missing_ok=True)
                    shutil.copy2(goal, backup)
            with replacing(path) as stream:
                stream.write(text)
            if backup:
                undo.callback(backup.replace, goal)
            else:
                undo.callback(goal.unlink)
        undo.pop_all()


def _move_over(draft: Path, goal: Path) -> None:
    try:
        draft.replace(goal)
    except PermissionError as error:
        # Windows says only "Access is denied" when the file to replace is open. The folder and
        # the file are known to be writable by now, so that is by far the likeliest cause.
        if getattr(error, "winerror", None) == _ACCESS_DENIED:
            raise OSError(errno.EACCES, _IN_USE) from error
        raise


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name[:40]}.{os.getpid()}.{suffix}")
