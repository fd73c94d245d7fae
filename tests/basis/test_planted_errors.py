"""One error at a time in what the solver and the modular check share. No wrong table is stored."""

import os
import shutil
import sys
from itertools import cycle
from random import Random

import pytest

import cmzv
from cmzv.algebra.values.value import Value
from cmzv.basis.generators import definitions
from cmzv.basis.running.costs import foundations
from cmzv.db.store import Store
from cmzv.reduction.tables import Tables
from cmzv.relations import brackets, distribution, rearrangement, stuffle, weight_one

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 4))


def contents(db, key):
    with Tables(db) as tables:
        table = tables.present(*key) and tables.table(*key)
        return table and (table.info.columns, list(table.rows()))


@pytest.fixture
def attempt(tmp_path):
    """Whether a build under a planted error is refused. If not, its table must be right."""

    forms = cycle([False, True])  # full and compact builds take turns

    def build(key, plant):
        cmzv.build(*key)
        if not (base := tmp_path / "base.db").exists():
            with Store() as sound, Store(base) as store:
                for below in foundations(*key)[:-1]:
                    store.save(sound.table(*below))
        db = shutil.copy(base, tmp_path / "planted.db")
        with pytest.MonkeyPatch.context() as patch:
            plant(patch)
            try:
                cmzv.build(*key, compact=next(forms), db=db)
            except cmzv.CmzvError as refusal:
                assert "passed its checks" in str(refusal) or "too long" in str(refusal)
        stored = contents(db, key)
        assert stored in (None, contents(None, key))
        return stored is None

    return build


def everywhere(patch, function, faulty):
    """The solver and the checks import the function by name."""
    for name, module in list(sys.modules.items()):
        if name.startswith("cmzv.") and getattr(module, function.__name__, None) is function:
            patch.setattr(module, function.__name__, faulty)


def doubled(expansion, _):
    words = {word: 2 * c for word, c in expansion.words.items()}
    return expansion._replace(words=words, products=expansion.products * 2)


def with_a_product(expansion, product):
    return expansion._replace(products=expansion.products + product / 10**20)


@pytest.mark.parametrize("key", [(1, 8), (2, 4), (4, 3), (5, 1), (5, 2), (6, 3), (12, 1)])
def test_an_error_in_any_definition_is_fatal(attempt, key):
    cmzv.build(*key)
    with Store() as store:
        info = store.info(*key)
    expand = definitions.expand_generator
    for generator in info.generators:
        products = (c.value for c in info.columns[::-1] if c.imaginary == generator.imaginary)
        product = next((p for p in products if len(p.atoms()) > 1), None)
        for fault in [doubled, with_a_product] if product else [doubled]:

            def faulty(constant, *where, generator=generator, fault=fault, product=product):
                expansion = expand(constant, *where)
                return fault(expansion, product) if constant == generator else expansion

            assert attempt(key, lambda patch, faulty=faulty: everywhere(patch, expand, faulty))


def test_a_wrong_value_is_not_taken_for_an_unlucky_prime(attempt):
    expand, calls = definitions.expand_generator, []

    def faulty(constant, *where):
        calls.append(constant.name)
        return doubled(expand(constant, *where), Value.of(0))

    assert attempt((1, 3), lambda patch: everywhere(patch, expand, faulty))
    assert calls == ["zeta(3)"] * 2  # once to solve, and once to check


def spoiled(rows, seed):
    """One coefficient more by 1 or, with the first seed, every coefficient of one word doubled."""
    rows = rows.copy()
    if rows.nnz:
        place = Random(seed).randrange(rows.nnz)
        if seed:
            rows.data[place] += 1
        else:
            rows.data[rows.indices == rows.indices[place]] *= 2
    return rows


def in_rows(function):
    return lambda patch, seed: everywhere(patch, function, lambda *x: spoiled(function(*x), seed))


def in_method(owner, name):
    method = getattr(owner, name)
    return lambda patch, seed: patch.setattr(owner, name, lambda *x: spoiled(method(*x), seed))


def in_brackets(patch, seed):
    patch.setattr(brackets, "_remembered", brackets._extended)
    in_method(brackets.LyndonBrackets, "expand")(patch, seed)


@pytest.mark.parametrize(
    ("plant", "key"),
    [
        pytest.param(in_brackets, (2, 4), id="shuffle"),
        pytest.param(in_brackets, (5, 2), id="shuffle below the bound"),
        pytest.param(in_rows(stuffle.stuffle_rows), (1, 5), id="stuffle"),
        pytest.param(in_rows(stuffle.stuffle_rows), (7, 2), id="stuffle below the bound"),
        pytest.param(in_rows(distribution.distribution_rows), (4, 2), id="distribution"),
        pytest.param(in_rows(distribution.distribution_rows), (10, 1), id="distribution of logs"),
        pytest.param(in_rows(weight_one.weight_one_rows), (7, 1), id="weight-one"),
        pytest.param(in_method(rearrangement.Rearrangement, "rows"), (4, 3), id="rearrangement"),
        pytest.param(in_method(rearrangement.Rearrangement, "rows"), (9, 2), id="doubling"),
    ],
)
def test_an_error_in_any_family_stores_no_wrong_table(attempt, plant, key):
    refusals = [
        attempt(key, lambda patch, seed=seed: plant(patch, seed)) for seed in range(SAMPLES)
    ]
    assert any(refusals)
