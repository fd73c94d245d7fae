import io
import sys
import time

import pytest

from cmzv._progress import shown_by, task
from cmzv.cli import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def wait_for(text, stream):
    deadline = time.monotonic() + 60
    while text not in stream.getvalue() and time.monotonic() < deadline:
        time.sleep(0.01)
    return text in stream.getvalue()


@pytest.fixture
def monitor():
    monitor = progress.Monitor()
    with shown_by(monitor):
        yield monitor
    monitor.close()


def test_quick_work_shows_nothing(monitor, monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1e9)
    with task("quick", 2) as advance:
        advance(1)
        time.sleep(2 * progress.TICK_SECONDS)
    assert capsys.readouterr() == ("", "")


def test_a_log_gets_plain_sparse_lines(monitor, monkeypatch):
    monkeypatch.setattr(progress, "LINE_GAPS", (1e9, 1e9))
    monkeypatch.setattr(sys, "stderr", log := io.StringIO())
    with task("table", 4) as advance, task("block"):
        advance(1)
        monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
        assert wait_for("table: 25%", log)
        time.sleep(3 * progress.TICK_SECONDS)
    assert log.getvalue().count("\n") == 1 and "\x1b" not in log.getvalue()


def test_a_terminal_gets_a_bar_and_keeps_its_cursor(monitor, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with task("Z([2],[I])" + " and more" * 20, 4) as advance:
        advance(3)
        assert wait_for("75%", screen) and wait_for("\x1b[?25h", screen)
        shown = screen.getvalue()
    assert "Z([2],[I])" in shown and "━" * 15 in shown and "…" not in shown
    assert shown.rfind("\x1b[?25h") > shown.rfind("\x1b[?25l") >= 0
