import sys

import pytest

import cmzv
from cmzv._api.plot import generator_bounds, generators_figure, require_plot
from cmzv.basis.table.bounds import dimension_bounds


def test_the_bound_on_generators_counts_lyndon_words():
    def lyndon_words(length):
        words = (f"{n:0{length}b}" for n in range(2**length))
        return sum(all(w < w[k:] + w[:k] for k in range(1, length)) for w in words)

    assert generator_bounds(dimension_bounds(4, 9)[1:]) == list(map(lyndon_words, range(1, 10)))


def test_the_picture_shows_the_rows():
    rows = cmzv.dims(4, 4, standard=True)
    (axes,) = generators_figure(rows).axes
    standard, final = ([bar.get_height() for bar in bars] for bars in axes.containers)
    assert standard == [row["standard"] for row in rows]
    assert final == [row["generators"] for row in rows] != standard
    assert [line[0][1] for line in axes.collections[0].get_segments()] == final


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_the_ending_chooses_the_format(tmp_path, name, start):
    cmzv.dims(1, 1, plot=tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("name", ["a.txt", "a", "missing/a.png", "folder.png"])
def test_an_unusable_name_is_refused(tmp_path, name):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(cmzv.CmzvError, match="plot"):
        cmzv.dims(1, 1, plot=tmp_path / name)


def test_a_missing_matplotlib_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(cmzv.CmzvError, match="pip install matplotlib"):
        require_plot("a.png")
