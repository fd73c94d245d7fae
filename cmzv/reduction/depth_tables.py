"""All words of a level up to a weight and depth, by the coaction, for an export."""

import marshal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice, starmap, zip_longest
from math import comb, lcm
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

from cmzv._errors import StorageError
from cmzv._progress import shown_by, task
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import Letters, word_value
from cmzv.balls.workers import meanwhile
from cmzv.basis.coaction.costs import each_seconds
from cmzv.basis.coaction.named import NamedDecomposer
from cmzv.basis.coaction.polynomials import Factors, Polynomial, common_multiple
from cmzv.basis.generators.preferences import words_of_depth
from cmzv.reduction.coaction_source import CoactionSource
from cmzv.reduction.evidence import NumericalCheck
from cmzv.reduction.tables import Tables

_WORDS_AT_ONCE = 2000
_CHECKED_ROWS = 3
_SHARED_SECONDS = 10  # from here on, further processes take a share


class DepthTable(NamedTuple):
    """One weight. G(word; 1) is the sum of a row's integers times the columns."""

    weight: int
    monomials: list[Factors]
    denominators: list[int]  # of the columns
    size: int  # the number of rows
    file: Path  # batches of words, with their denominators and rows

    def columns(self, decomposer: NamedDecomposer) -> list[Value]:
        for weight in range(1, self.weight + 1):
            decomposer.layer(weight)
        pairs = zip(self.monomials, self.denominators, strict=True)
        return [decomposer.monomial_value(m, self.weight) / d for m, d in pairs]

    def rows(self) -> Iterator[tuple[Letters, list[int]]]:
        with self.file.open("rb") as file:
            while size := int.from_bytes(file.read(8)):
                words, denominators, rows = marshal.loads(file.read(size))
                scales = [a // b for a, b in zip(self.denominators, denominators, strict=False)]
                missing = [0] * (len(self.monomials) - len(scales))
                for word, row in zip(words, rows, strict=True):
                    yield word, [n * k for n, k in zip(row, scales, strict=True)] + missing


@contextmanager
def depth_tables(
    tables: Tables, source: CoactionSource, level: int, weight: int, depth: int
) -> Iterator[list[DepthTable]]:
    """The rows lie in a temporary folder, since the columns are known only when all are done."""
    source.build(level, weight, depth)
    costs = {w: _seconds(level, w, depth) for w in range(1, weight + 1)}
    jobs = source.jobs if sum(costs.values()) > _SHARED_SECONDS else 1
    shares: list[list[int]] = [[] for _ in range(jobs)]
    for w in sorted(costs, key=costs.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(costs[k] for k in share)).insert(0, w)
    own, *others = filter(None, shares)
    source.decomposer(level).periods.jobs = 1  # the other cores have their shares
    try:
        with TemporaryDirectory(prefix="cmzv-") as name, ExitStack() as workers:
            job = tables.store.path, level, depth, Path(name)
            results = [workers.enter_context(meanwhile(_apart, *job, share)) for share in others]
            done = _share(source.decomposer(level), depth, Path(name), own)
            done += [table for result in results for table in result()]
            yield sorted(done)
    except OSError as error:
        raise StorageError(
            f"cannot keep the rows in a temporary folder: {error.strerror}"
        ) from error


def _count(level: int, weight: int, depth: int) -> int:
    """Of the convergent words."""
    return sum(
        comb(weight - 1, d - 1) * level**d - _divergent(level, weight, d)
        for d in range(1, depth + 1)
    )


def _divergent(level: int, weight: int, depth: int) -> int:
    shapes = comb(weight - 2, depth - 2) if depth > 1 and weight > 1 else int(weight == depth)
    return int(shapes * level ** (depth - 1))


def _seconds(level: int, weight: int, depth: int) -> float:
    return _count(level, weight, depth) * each_seconds(level, weight, depth)


def _apart(
    db: str | Path, level: int, depth: int, folder: Path, weights: Sequence[int]
) -> list[DepthTable]:
    """In another process, which finds the generators in the database."""
    with Tables(db) as tables:
        return _share(CoactionSource(tables, 1).decomposer(level), depth, folder, weights)


def _share(
    decomposer: NamedDecomposer, depth: int, folder: Path, weights: Sequence[int]
) -> list[DepthTable]:
    level, found = decomposer.level, []
    with task("Decomposing the words", sum(_seconds(level, w, depth) for w in weights)) as advance:
        for weight in weights:
            columns, file = _Columns(decomposer, weight), folder / f"weight-{weight}"
            with file.open("wb") as spool, shown_by(None):
                for words in _batches(level, weight, depth):
                    content = marshal.dumps((words, *columns.rows(words)))
                    spool.write(len(content).to_bytes(8) + content)
                    # No word rests on one of the greatest depth.
                    decomposer.forget(word for word in words if weight - word.count(0) == depth)
                    advance(len(words) * each_seconds(level, weight, depth))
            count = _count(level, weight, depth)
            found.append(
                DepthTable(weight, list(columns.places), columns.denominators, count, file)
            )
    return found


def _batches(level: int, weight: int, depth: int) -> Iterator[list[Letters]]:
    """In the order of a table, so that neighbours share their first letters."""
    depths = range(1, min(depth, weight) + 1)
    classes = (each for d in depths for each in words_of_depth(level, weight, d))
    words = iter(sorted(word for each in classes for word in each.words()))
    return iter(lambda: list(islice(words, _WORDS_AT_ONCE)), [])


class _Columns:
    """Turns the images of many words of one weight into rows, by one product of matrices."""

    def __init__(self, decomposer: NamedDecomposer, weight: int) -> None:
        self._decomposer, self._weight, self._numerics = decomposer, weight, NumericalCheck()
        self._converted: dict[Factors, Polynomial] = {}
        self.places: dict[Factors, int] = {}
        self.denominators: list[int] = []  # over all rows so far

    def rows(self, words: Sequence[Letters]) -> tuple[list[int], list[list[int]]]:
        """The denominators of the columns, and the numerators."""
        self._decomposer.resolve(words)
        images = [self._decomposer.image(word) for word in words]
        used = sorted(set[Factors]().union(*(image.terms for image in images)))
        for m in used:
            if m not in self._converted:
                self._converted[m] = self._decomposer.in_generators(Polynomial({m: fmpz(1)}))
                for monomial in self._converted[m].terms:
                    self.places.setdefault(monomial, len(self.places))
        left, first = _matrix(images, used)
        right, second = _matrix([self._converted[m] for m in used], list(self.places))
        columns = (left * right).transpose().tolist()
        commons = [fmpz_poly([*column, first * second]).content() for column in columns]
        denominators = [int(first * second // common) for common in commons]
        reduced = [
            [int(n // k) for n in column] for column, k in zip(columns, commons, strict=True)
        ]
        self.denominators = list(
            starmap(lcm, zip_longest(self.denominators, denominators, fillvalue=1))
        )
        rows = list(map(list, zip(*reduced, strict=True)))
        self._check(words, denominators, rows)
        return denominators, rows

    def _check(
        self, words: Sequence[Letters], denominators: list[int], rows: list[list[int]]
    ) -> None:
        """Each image has met its word's digits. A few rows show that the change of basis holds."""
        decomposer, differences = self._decomposer, []
        values = [decomposer.monomial_value(m, self._weight) for m in self.places]
        for k in Random(len(words)).sample(range(len(words)), min(len(words), _CHECKED_ROWS)):
            terms = zip(values, rows[k], denominators, strict=True)
            row = Value.sum(value * fmpq(n, d) for value, n, d in terms)
            differences.append(row - word_value(decomposer.level, words[k]))
        self._numerics.require_zero(differences)


def _matrix(rows: Sequence[Polynomial], columns: Sequence[Factors]) -> tuple[fmpz_mat, fmpz]:
    denominator = common_multiple(row.denominator for row in rows)
    places, entries = {m: k for k, m in enumerate(columns)}, []
    for terms, own in rows:
        scale, row = denominator // own, list[fmpz | int]([0] * len(columns))
        for m, c in terms.items():
            row[places[m]] = c * scale
        entries.append(row)
    return fmpz_mat(entries), denominator
