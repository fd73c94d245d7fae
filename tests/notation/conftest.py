"""The command on a file, and the other systems themselves."""

import os
import shutil
import subprocess

import pytest

_VARIABLES = {"mathics3": "CMZV_MATHICS", "sage": "CMZV_SAGE"}

# Sage is gigabytes, so its absence is not even a skip. CMZV_SAGE may name its `sage` command.
collect_ignore = [] if os.environ.get("CMZV_SAGE") or shutil.which("sage") else ["test_in_sage.py"]


@pytest.fixture
def reduced(command, tmp_path):
    """Runs `reduce --file` on this content."""

    def invoke(content, *options, name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return command("reduce", "--file", path, *options)

    return invoke


@pytest.fixture
def run():
    """Runs another system, and gives what it prints."""

    def invoke(program, *arguments, script=""):
        path = os.environ.get(_VARIABLES.get(program, "")) or shutil.which(program)
        if not path:
            pytest.skip(f"{program} is not installed")
        done = subprocess.run(
            [path, *map(str, arguments)], input=script, capture_output=True, text=True, timeout=250
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return invoke
