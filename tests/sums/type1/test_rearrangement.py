"""General Algorithm I against the recursion that the tables use."""

import random
from itertools import islice

import pytest

import cmzv
from cmzv.relations.rearrangement import in_lambda, random_rearrangements


def root(level, letter):
    return f"exp(2*pi*I*{letter - 1}/{level})" if letter else "0"


@pytest.mark.parametrize("level", [2, 4, 6, 8])
@pytest.mark.parametrize("weight", [2, 3, 4])
def test_both_give_the_same_relation(level, weight):
    seed = random.Random(f"{level} {weight}").randrange(1000)
    for word in islice(random_rearrangements(level, weight, seed), 4):
        letters = [
            f"{root(level, a)}/L**{e}" for a, e in zip(word.letters, word.exponents, strict=True)
        ]
        general = cmzv.rearrange(f"G([{','.join(letters)}],1)", to="text")
        recursion = " + ".join(
            f"({count})*G([{','.join(root(level, a) for a in term)}],L)"
            for term, count in in_lambda(level, word.letters, word.exponents).items()
        )
        assert cmzv.reduce(f"{general} - ({recursion})", to="text") == "0", word


def test_it_gives_the_papers_relation():
    printed = (
        "-Z([2],[-L**2])/2 + 3*Z([1,1],[-L,-1])/4 - Z([1,1],[-L,-I]) - Z([1,1],[-L,I])"
        " - Z([1,1],[-L,1])/4 - Z([1,1],[L,-1])/4 + Z([1,1],[L,-I]) + Z([1,1],[L,I])"
        " - Z([1,1],[L,1])/4 + Z([1,1],[L**2,1])/4"
    )
    assert cmzv.rearrange("Z([1,1],[L,-L])", to="text") == cmzv.reduce(printed, to="text")


@pytest.mark.parametrize("text", ["Z([1,1],[x,y])", "Z([2,1],[1/2,x])", "Z([2],[1-x])"])
def test_other_colours_are_refused(text):
    with pytest.raises(cmzv.UnsupportedError, match="rearrange"):
        cmzv.rearrange(text)
