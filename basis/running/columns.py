"""Columns are made in batches by the workers, kept in the scratch space, and read back as rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, groupby
from typing import NamedTuple, TypeVar

import numpy as np

from cmzv import _progress
from cmzv.basis.running.executor import Executor, LocalExecutor
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.table.layout import CheckError, Table, TableInfo
from cmzv.basis.table.packing import Bytes, as_units, from_chunks, in_chunks
from cmzv.relations.word_arrays import tabulated

Maker = TypeVar("Maker")
Request = TypeVar("Request")

_MOST_COLUMNS_AT_ONCE = 64
_CHUNK_BYTES = 1 << 21


@dataclass(frozen=True)
class Resources:
    executor: Executor = field(default_factory=lambda: LocalExecutor(1))
    scratch: Scratch = field(default_factory=Scratch)
    batch_bytes: int = 1 << 29  # for the columns that one worker makes together


class Finished(NamedTuple):
    denominator: int
    fields: Bytes


class _Saved(NamedTuple):
    place: int
    denominator: int
    width: int


def make_columns(
    work: Callable[[Maker, Sequence[Request]], list[Finished]],
    maker: Maker,
    requests: Mapping[int, Request],
    column_bytes: int,
    resources: Resources,
    name: str,
    title: str,
) -> None:
    """The requests are by the place of their column. Neighbours in that mapping go together."""
    done, workers = saved_places(resources.scratch, name), resources.executor.workers
    if not (pending := [place for place in requests if place not in done]):
        return
    size = max(1, min(_MOST_COLUMNS_AT_ONCE, resources.batch_bytes // column_bytes))
    count = min(len(pending), -(-len(pending) // (size * workers)) * workers)
    batches = [sorted(batch.tolist()) for batch in np.array_split(pending, count)]
    with _progress.task(title, len(pending)) as advance:
        jobs = [[requests[place] for place in batch] for batch in batches]
        for number, columns in resources.executor.map(work, maker, jobs):
            pairs = zip(batches[number], columns, strict=True)
            shapes = [[str(x) for x in (k, c.denominator, c.fields.shape[1])] for k, c in pairs]
            rows = _side_by_side([column.fields for column in columns])
            piece = f"columns-{name}-{batches[number][0]}"
            resources.scratch.save(piece, {"shapes": np.array(shapes)}, rows)
            advance(len(columns))
            columns.clear()  # before the next batch is made


def _side_by_side(columns: Sequence[Bytes]) -> Bytes:
    ends = list(accumulate(fields.shape[1] for fields in columns))
    rows = np.empty((len(columns[0]), ends[-1]), dtype=np.uint8)
    for start in range(0, len(rows), step := _CHUNK_BYTES // 4 // ends[-1] + 1024):
        for fields, end in zip(columns, ends, strict=True):
            target = rows[start : start + step, end - fields.shape[1] : end]
            as_units(target)[:] = as_units(fields[start : start + step])
    return rows


def saved_places(scratch: Scratch, name: str) -> set[int]:
    return {column.place for columns in _pieces(scratch, name).values() for column in columns}


def _pieces(scratch: Scratch, name: str) -> dict[str, list[_Saved]]:
    found = {piece: scratch.load(piece) for piece in scratch.names(f"columns-{name}-")}
    return {
        piece: [_Saved(*map(int, shape)) for shape in saved["shapes"]]
        for piece, saved in found.items()
        if saved
    }


def assembled(info: TableInfo, scratch: Scratch, names: Sequence[str]) -> Table:
    """The full table with the columns of `info`, whose denominators and widths it finds."""
    pieces = {piece: saved for name in names for piece, saved in _pieces(scratch, name).items()}
    by_place = {column.place: column for saved in pieces.values() for column in saved}
    if len(by_place) != info.dimension:
        raise CheckError("some of the build's work was removed")
    columns = tuple(
        replace(column, denominator=by_place[k].denominator, width=by_place[k].width)
        for k, column in enumerate(info.columns)
    )
    info = replace(info, columns=columns, compact=None)

    def chunks() -> Iterator[Bytes]:
        count, length = len(tabulated(info.level, info.weight)[0]), info.offsets[-1]
        step = max(1024, _CHUNK_BYTES // max(1, length))
        for start in range(0, count + 1, step):
            stop = min(start + step, count)
            rows = np.empty((stop - start, length), dtype=np.uint8)
            for piece, saved in pieces.items():
                part, done = scratch.rows(piece, start, stop, sum(c.width for c in saved)), 0
                for first, last in _spans([column.place for column in saved]):
                    target = rows[:, info.offsets[first] : info.offsets[last + 1]]
                    as_units(target)[:] = as_units(part[:, done : (done := done + target.shape[1])])
            yield from in_chunks(rows)

    return from_chunks(info, chunks)


def _spans(places: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each run of neighbours, which are copied together."""
    for _, run in groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
        neighbours = [place for _, place in run]
        yield neighbours[0], neighbours[-1]
