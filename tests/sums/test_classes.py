"""Each class of docs/sums.md takes its example."""

import re
from pathlib import Path

import pytest

import cmzv

PAGE = Path(__file__).parents[2] / "docs" / "sums.md"
EXAMPLES = re.findall(r"\| `((?:Sum|coeff)\([^`]*)` \|", PAGE.read_text(encoding="utf-8"))


def test_the_table_is_found():
    assert len(EXAMPLES) > 10


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_example_is_answered(example):
    assert "Sum" not in cmzv.reduce(example, to="text")
