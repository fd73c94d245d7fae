"""The short cuts of large tables, forced on small ones, change no row."""

import pytest

import cmzv
from cmzv.basis import construction
from cmzv.basis.compact import expansion
from cmzv.basis.running.costs import foundations
from cmzv.basis.solver import blocks, solving, triangular, word_space
from cmzv.db.store import Store


@pytest.fixture
def same_rows(tmp_path, monkeypatch):
    """Builds the last table again under the patches, and gives its ranks and the usual ones."""

    def compare(key, *patches):
        cmzv.build(*key)
        with Store() as usual, Store(tmp_path / "tables.db") as store:
            for below in foundations(*key)[:-1]:
                store.save(usual.table(*below))
            for patch in patches:
                monkeypatch.setattr(*patch)
            cmzv.build(*key, db=store.path)
            found, expected = store.table(*key), usual.table(*key)
            assert found.info.columns == expected.info.columns
            assert list(found.rows()) == list(expected.rows())
            return found.info.ranks, expected.info.ranks

    return compare


@pytest.mark.parametrize("key", [(2, 6), (3, 4), (4, 4), (5, 3), (6, 3)])
def test_depths_split_into_cells_with_a_border(same_rows, key):
    borders, factorise = [], triangular._factorise_border

    def noted(prime, job):
        borders.append(factors := factorise(prime, job))
        return factors

    ranks, usual = same_rows(
        key,
        (word_space, "is_split", lambda *_: True),
        (blocks, "_LEAST_UNKNOWNS", 4),
        (blocks, "_WEIGHT_IN_TWO_PARTS", 0),
        (triangular, "_factorise_border", noted),
    )
    assert ranks == usual and any(len(border.rows) for border in borders)


@pytest.mark.parametrize("weight", [8, 11])
def test_duality(same_rows, weight):
    ranks, usual = same_rows((1, weight), (solving, "uses_duality", lambda *_: True))
    assert ranks["duality"] and ranks["duality"] + ranks["stuffle"] == usual["stuffle"]


@pytest.mark.parametrize("key", [(1, 11), (2, 7), (4, 4)])
def test_columns_are_expanded_from_a_sample_that_says_little(same_rows, key):
    """Denominators and sizes are then found on the way, and the primes are too few at first."""
    same_rows(
        key,
        (construction, "uses_coaction", lambda *_: True),
        (expansion, "_SAMPLED_WORDS", 1),
        (expansion, "_SPARE_BITS", 20),
    )
