"""What plain SQL reads is what Python looks up."""

import sqlite3
from contextlib import closing
from fractions import Fraction

import pytest
from sample_tables import convergent_words, sample, saved, sql

from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import word_value
from cmzv.basis.table.layout import stored_index
from cmzv.db.store import Store
from cmzv.notation.reading.parser import parse
from cmzv.notation.writing.text import to_text

KEYS = [(1, 5), (2, 1), (2, 4), (3, 3), (4, 3), (5, 2), (6, 2), (12, 1)]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    tables = [sample(*key, dimension=8) for key in KEYS]
    return saved(tmp_path_factory.mktemp("views") / "tables.db", *tables, sample(3, 1, 0))


def value(text):
    return Evaluator()(parse(text))


def looked_up(store, level, word):
    """The word's rewrite, as its non-zero fractions by the text of their monomials."""
    info, (index, conjugated) = store.info(level, len(word)), stored_index(level, word)
    numerators = info.numerators(store.row(level, len(word), index))
    return {
        "I*" * c.imaginary + "*".join(f"{n}**{e}" if e > 1 else n for n, e in c.monomial): (
            -n if conjugated and c.imaginary else n,
            c.denominator,
        )
        for c, n in zip(info.columns, numerators, strict=True)
        if n
    }


def shown(numerator, denominator):
    if max(abs(numerator), denominator) < 2**63 or denominator == 1:
        return str(Fraction(numerator, denominator))
    return f"{numerator}/{denominator}"


@pytest.mark.parametrize(("level", "weight"), KEYS)
def test_each_word_is_there_once_with_its_rewrite(path, level, weight):
    words = {word_value(level, word): word for word in convergent_words(level, weight)}
    rows = sql(
        path,
        "SELECT depth, g, g_equals, z, z_equals FROM rewrites WHERE level = ? AND weight = ?",
        level,
        weight,
    )
    with Store(path) as store:
        for depth, g, g_equals, z, z_equals in rows:
            word, sign = words.pop(value(g)), (-1) ** depth
            assert depth == sum(map(bool, word))
            assert value(z) * sign == value(g)
            fractions = looked_up(store, level, word)
            expected = Value.sum(value(f"({p})/{q}*{m}") for m, (p, q) in fractions.items())
            assert value(g_equals) == expected == value(z_equals) * sign
            assert sql(
                path,
                "SELECT monomial, g_coefficient, z_coefficient FROM terms "
                "WHERE level = ? AND z = ? ORDER BY position",
                level,
                z,
            ) == [(m, shown(p, q), shown(sign * p, q)) for m, (p, q) in fractions.items()]
            numbers = sql(
                path,
                "SELECT g_numeric, z_numeric FROM terms "
                "WHERE level = ? AND z = ? ORDER BY position",
                level,
                z,
            )
            assert numbers == [pytest.approx((p / q, sign * p / q)) for p, q in fractions.values()]
    assert not words


def test_rewrites_are_tidy(path):
    for (text,) in sql(path, "SELECT z_equals FROM rewrites"):
        assert not text.startswith(("+", " ", "1*", "-1*"))
        assert not any(clutter in text for clutter in (" 1*", "/1*", "+ -", "- -", " 0"))
    assert set(sql(path, "SELECT g_equals FROM rewrites WHERE level = 3 AND weight = 1")) == {
        ("0",)
    }


def test_a_z_is_spelt_as_in_answers(path):
    spellings = sql(path, "SELECT z FROM rewrites WHERE level > 2 AND depth = 2 AND z LIKE '%I%'")
    assert spellings
    assert all(to_text(value(z)) == z for (z,) in spellings)


@pytest.mark.parametrize("view", ["rewrites", "terms"])
@pytest.mark.parametrize("condition", ["z = 'Z([2,1],[I,1])'", "g = 'G([0,-I,-I],1)'"])
def test_the_work_for_one_word_does_not_grow_with_the_tables(tmp_path, view, condition):
    def steps(path):
        ticks = []
        with closing(sqlite3.connect(path)) as connection:
            connection.set_progress_handler(lambda: ticks.append(1), 10)
            assert connection.execute(f"SELECT * FROM {view} WHERE {condition}").fetchall()
        return len(ticks)

    path = saved(tmp_path / "tables.db", sample(4, 3))
    alone = steps(path)
    assert steps(saved(path, sample(4, 5))) < alone + 20
