"""Runs pure Python on further cores, in fresh processes.

`multiprocessing` would either fork a process that has threads, or import the user's script again.
"""

import pickle
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from subprocess import DEVNULL, PIPE, Popen
from typing import Any, TypeVar

Result = TypeVar("Result")

_SERVE = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "function, arguments = pickle.load(sys.stdin.buffer); "
    "pickle.dump(function(*arguments), sys.stdout.buffer)"
)


@contextmanager
def meanwhile(function: Callable[..., Result], *arguments: Any) -> Iterator[Callable[[], Result]]:
    """Start the call in another process. The context's value waits for its result.

    If that process fails, the call is made here instead, which also raises what it has to.
    """
    try:
        pipes: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": DEVNULL}
        process = Popen([sys.executable, "-P", "-c", _SERVE], **pipes)
    except (OSError, TypeError):
        yield lambda: function(*arguments)
        return
    with ThreadPoolExecutor(1) as listener:
        request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
        reply = listener.submit(process.communicate, request)

        def result() -> Result:
            output = reply.result()[0]
            if process.returncode or not output:
                return function(*arguments)
            found: Result = pickle.loads(output)
            return found

        try:
            yield result
        finally:
            process.kill()
