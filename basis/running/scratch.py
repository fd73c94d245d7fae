"""Finished pieces of a build: in memory, or in a folder from which a killed build resumes."""

import os
import shutil
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmzv.basis.table.layout import CheckError
from cmzv.basis.table.packing import Bytes

Arrays = Mapping[str, NDArray[Any]]
_ROW_BYTES = "row_bytes"


class Scratch:
    """Named pieces. Each is a few arrays and, optionally, rows of bytes that are read in parts."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._arrays: dict[str, Arrays] = {}
        self._rows: dict[str, Bytes] = {}

    @property
    def in_memory(self) -> bool:
        return self._folder is None

    def names(self, prefix: str) -> list[str]:
        saved = [p.stem for p in self._folder.glob("*.npz")] if self._folder else self._arrays
        return sorted(name for name in saved if name.startswith(prefix))

    def save(self, name: str, arrays: Arrays, rows: Bytes | None = None) -> None:
        if self._folder is None:
            self._arrays[name] = arrays
            if rows is not None:
                self._rows[name] = rows
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        if rows is not None:
            (self._folder / f"{name}.rows").write_bytes(rows.data)
            arrays = {**arrays, _ROW_BYTES: np.array(rows.size)}
        partial = self._folder / f"{name}.part"
        with partial.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
        os.replace(partial, self._folder / f"{name}.npz")

    def load(self, name: str) -> Arrays | None:
        """None if any of the piece is missing, or was cut short."""
        if self._folder is None:
            return self._arrays.get(name)
        try:
            with np.load(self._folder / f"{name}.npz", allow_pickle=False) as saved:
                arrays = dict(saved)
            size = arrays.pop(_ROW_BYTES, None)
            is_whole = size is None or (self._folder / f"{name}.rows").stat().st_size == size
            return arrays if is_whole else None
        except (FileNotFoundError, EOFError, ValueError, zipfile.BadZipFile):
            return None

    def rows(self, name: str, start: int, stop: int, length: int) -> Bytes:
        """Rows of `length` bytes."""
        if self._folder is None:
            return self._rows[name][start:stop]
        rows = np.empty((stop - start, length), dtype=np.uint8)
        with suppress(FileNotFoundError), (self._folder / f"{name}.rows").open("rb") as file:
            file.seek(start * length)
            if file.readinto(rows.data) == rows.size:
                return rows
        raise CheckError(f"the build's work in {self._folder} was removed; run it again")

    def drop(self, prefix: str) -> None:
        for name in self.names(prefix):
            self._arrays.pop(name, None)
            self._rows.pop(name, None)
            for path in self._folder.glob(f"{name}.*") if self._folder else ():
                path.unlink()

    def clear(self) -> None:
        self._arrays.clear()
        self._rows.clear()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
