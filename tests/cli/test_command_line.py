import json
import os
import shlex
import signal
import subprocess
import sys

import pytest

import cmzv
from cmzv.cli.options import memory_size

PROGRAM = [sys.executable, "-m", "cmzv"]
FAR = "Z([9,8,7,6,5,4,3,2,9,8],[I,-1,I,1,-I,I,-1,I,1,I])"  # no machine reaches it


@pytest.mark.parametrize(
    "arguments",
    [
        ["-mzv(2,1)"],
        ["--", "-mzv(2,1)"],
        ["--to", "text", "-mzv(2,1)"],
        ["-mzv(2,1)", "--to=text"],
        ["-harmonic(oo,3)"],
        ["---zeta(3)"],
    ],
)
def test_an_expression_may_begin_with_a_minus_sign(command, arguments):
    assert command("reduce", *arguments) == (0, "-zeta(3)\n", "")


def test_a_negative_order_is_the_value_of_its_option(command):
    outcome = command("reduce", "--series", "eps", "--order", "-1", "gamma(eps)")
    assert outcome == (0, "1/eps + O(eps**0)\n", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["reduce"], "one expression"),
        (["reduce", "1", "--file", "-"], "one expression"),
        (["reduce", "zeta(2)", "+", "1"], "quotes"),
        (["reduce", "1", "--ordr", "2"], "--order"),
        (["reduce", "1", "--to"], "requires an argument"),
        (["reduce", "1", "--to", "fortran"], "mathematica"),
        (["reduce", "1", "--from", "fortran"], "mathematica"),
        (["reduce", "1", "--order", "2"], "--series"),
        (["reduce", "1", "--series", "pi"], "one symbol"),
        (["reduce", "1", "--series", "2*eps"], "one symbol"),
        (["reduce", "zeta(1)"], "divergent"),
        (["reduce", "gamma(0)"], "pole"),
        (["reduce", "zeta(3))"], "^"),
        (["reduce", "--file", "no such file"], "no such file"),
        (["numeric", "x"], "x"),
        (["build", "--level", "0", "--weight", "2"], "level"),
        (["build", "--level", "2"], "--weight"),
        (["build", "--level", "2", "--weight", "2", "--memory", "lots"], "8G"),
        (["merge", "no such file"], "no such file"),
        (["simplify"], "No such command"),
    ],
)
def test_a_refusal_names_its_cause(command, arguments, cause):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "") and cause in err


def test_a_missing_table_gives_the_exact_answer_and_status_3(command):
    status, out, err = command("reduce", f"{FAR} + mzv(2,1)")
    assert (status, out) == (3, f"{FAR} + zeta(3)\n")
    assert "cmzv build --level 4 --weight 61" in err


def test_the_database_may_be_named_before_or_after_the_command(command, tmp_path):
    first, second = tmp_path / "first.db", tmp_path / "second.db"
    assert command("--db", first, "build", "--level", 1, "--weight", 3).status == 0
    assert len(json.loads(command("status", "--json", "--db", first).out)) == 3
    assert json.loads(command("--db", first, "status", "--json", "--db", second).out) == []
    assert not second.exists()
    assert command("--db", second, "merge", first).out.count("merged") == 3
    assert command("--db", second, "verify", "--exact").out.count(": ok") == 3


def test_json_is_what_the_function_returns(command):
    for name, function in (
        ("dims", cmzv.dims),
        ("basis", cmzv.basis_of),
        ("discover", cmzv.discover),
    ):
        status, out, _ = command(name, "--level", 4, "--weight", 3, "--json")
        assert (status, json.loads(out)) == (0, function(4, 3))


def test_a_batch_goes_on_past_a_bad_line(command, tmp_path):
    file = tmp_path / "batch.txt"
    file.write_text(f"mzv(2,1)\n# a comment\nzeta(1)\n{FAR}\n2*{FAR}\n1 $ 2\nmzv(3,1)\n")
    status, out, err = command("reduce", "--file", file)
    assert out.splitlines() == ["zeta(3)", "", FAR, f"2*{FAR}", "", "pi**4/360"]
    assert status == 2 and "line 3" in err and "line 6" in err
    assert err.count("cmzv build") == 1


def test_integers_are_not_bound_by_pythons_text_limit(command):
    number = "7" * 6000
    assert command("reduce", f"{number}*10").out == f"{number}0\n"
    assert len(command("reduce", "10**5000", "--to", "json").out) > 5000
    assert cmzv.reduce(f"{number}*10", to="text") == f"{number}0"


@pytest.mark.parametrize(
    ("fault", "status", "cause"),
    [
        (MemoryError(), 2, "memory"),
        (RecursionError(), 2, "nested"),
        (PermissionError(13, "Permission denied", "x.png"), 2, "x.png: Permission denied"),
        (KeyError("k"), 1, "CMZV_DEBUG"),
    ],
)
def test_no_failure_leaves_a_traceback(command, monkeypatch, fault, status, cause):
    def fail(**_):
        raise fault

    monkeypatch.delenv("CMZV_DEBUG", raising=False)
    monkeypatch.setattr(cmzv, "status", fail)
    outcome = command("status")
    assert outcome.status == status and cause in outcome.err


@pytest.mark.parametrize(
    ("text", "size"),
    [("8G", 8e9), ("8", 8e9), ("1.5 GiB", 1.5 * 2**30), ("500mb", 5e8), ("1000B", 1000)],
)
def test_memory_sizes(text, size):
    assert memory_size(text) == size


def long_batch(tmp_path):
    """A process that has begun to answer, and has more to say than a pipe holds."""
    (tmp_path / "long.txt").write_text("10**1000\n" * 2000)
    process = subprocess.Popen(
        [*PROGRAM, "reduce", "--file", tmp_path / "long.txt"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert process.stdout.readline().startswith(b"1000")
    return process


def test_a_closed_pipe_is_quiet(tmp_path):
    with long_batch(tmp_path) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 141


def test_ctrl_c_is_quiet(tmp_path):
    with long_batch(tmp_path) as process:
        process.send_signal(signal.SIGINT)
        err = process.communicate()[1]
    assert process.returncode == -signal.SIGINT and b"Traceback" not in err


def test_ctrl_c_ends_a_long_call_into_flint():
    """Only the system can, since Python's handlers wait for the call to return."""
    script = "import cmzv.cli, signal; cmzv.status = lambda db: print(repr(signal.getsignal(2))); "
    done = subprocess.run(
        [sys.executable, "-c", script + "cmzv.cli.main()", "status"],
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert b"SIG_DFL" in done.stdout


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("reduce 1 >&-", 0, ""),
        ("reduce 1/0 2>&-", 2, ""),
        ("reduce 1 1<{file}", 2, "input or output failed"),
        ("reduce 1/0 2<{file}", 2, ""),
    ],
)
def test_a_stream_that_cannot_be_written(line, status, cause):
    line = f"{shlex.join(PROGRAM)} {line.format(file=os.devnull)}"
    environment = {**os.environ, "PYTHONUNBUFFERED": ""}
    done = subprocess.run(line, shell=True, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr and len(done.stderr.splitlines()) == bool(cause)


def test_standard_input_and_an_empty_home_folder(tmp_path):
    environment = {"HOME": str(tmp_path), "PATH": os.environ["PATH"], "LC_ALL": "C"}
    done = subprocess.run(
        [*PROGRAM, "reduce", "--file", "-"],
        input="\ufeffmzv(2,1) \u2212 ζ(3)\r\nπ\r\n".encode(),
        capture_output=True,
        env=environment,
    )
    assert (done.returncode, done.stdout) == (0, b"0\npi\n")
    assert list(tmp_path.rglob("cmzv"))
