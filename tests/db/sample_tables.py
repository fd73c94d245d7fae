"""Tables of the right shape with random entries, and a way to see all that a file holds."""

import itertools
import random
import sqlite3
from contextlib import closing

from cmzv.algebra.values.words import conjugate_word, is_convergent, word_index
from cmzv.basis.table.layout import Column, Table, TableGenerator, TableInfo
from cmzv.db.store import Store

NAMES = ["Catalan", "log(2)", "pi", "polylog(4,1/2)", "zeta(3)"]


def convergent_words(level, weight):
    return [w for w in itertools.product(range(level + 1), repeat=weight) if is_convergent(w)]


def sample(level, weight, dimension=6, seed=0):
    rng = random.Random(f"{level} {weight} {seed}")
    columns = tuple(
        Column(
            monomial=(*((n, rng.randint(1, 3)) for n in NAMES if rng.random() < 0.4), (f"c{k}", 1)),
            imaginary=rng.random() < 0.5,
            denominator=rng.choice([1, 12, 5040, 2**63 - 1, 2**63, 6**40]),
            width=rng.choice([1, 2, 10, 18]),
        )
        for k in range(dimension)
    )

    def field(column):
        digits = 2 * column.width - 1
        size = rng.choice([0, 1, column.denominator, 2**63 - 1, 2**63, rng.getrandbits(120)])
        size %= 10**digits
        return f"{'f' if size and rng.random() < 0.5 else '0'}{size:0{digits}d}"

    rows = [
        (word_index(level, word), bytes.fromhex("".join(map(field, columns))))
        for word in convergent_words(level, weight)
        if word <= conjugate_word(level, word)
    ]
    generators = (TableGenerator("pi", False, 2), TableGenerator("Catalan", True))[:dimension]
    ranks = {"stuffle": 5, "distribution": 0, "rearrangement": 1}
    return Table(TableInfo(level, weight, dimension + 1, generators, columns, ranks), rows.__iter__)


def saved(path, *tables):
    with Store(path) as store:
        for table in tables:
            store.save(table)
    return path


def content(*tables):
    return {(t.info.level, t.info.weight): (t.info, list(t.rows())) for t in tables}


def stored(path):
    with Store(path) as store:
        return content(*itertools.starmap(store.table, store.keys()))


def sql(path, statement, *parameters):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement, parameters).fetchall()


def assert_tidy(path):
    """The file is sound, holds no row beyond its tables', and has nothing left beside it."""
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    used = set(sql(path, "SELECT row_set FROM tables"))
    assert set(sql(path, "SELECT id FROM row_sets")) == used
    assert set(sql(path, "SELECT row_set FROM words UNION SELECT row_set FROM packed_rows")) <= used
    assert list(path.parent.glob(f"{path.name}*")) == [path]
