"""Values whose letters crowd the ends of the path keep their value when it is cut."""

import pytest

import cmzv
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.values.atoms import Hyperlog
from cmzv.iterated.crowding import uncrowded
from cmzv.notation.reading.parser import parse
from cmzv.notation.writing.text import to_text


@pytest.mark.parametrize("text", ["G([-1/3,4/3+I/3],1)", "G([0,-1/2,1,3/2],1)", "G([I/4,5/4],1)"])
def test_cutting_the_path_keeps_the_value_and_makes_room(text):
    value = uncrowded(Evaluator()(parse(text)), lambda x: x)
    assert complex(cmzv.numeric(f"1 + I + {to_text(value)} - {text}")) == 1 + 1j
    for atom in value.atoms():
        if isinstance(atom, Hyperlog):
            points = [complex(letter.as_number()) for letter in atom.letters]
            assert sum(min(abs(x - end) for x in points if x != end) for end in (0, 1)) > 1
