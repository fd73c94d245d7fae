"""The `cmzv` command: arguments in, text out. Each command calls one public function."""

import gc
import os
import signal
import sys

from cmzv.cli.deferring import defer_unused_modules


def main() -> None:
    # Ctrl-C simply kills, which storage is made to survive. Python's own handler would wait for
    # the end of a long call into FLINT, and for every working thread.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # not in a background job
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Our data holds few cycles, and searching it for them takes a tenth of a short run.
    gc.set_threshold(500_000, 20, 20)
    # Idle threads of OpenBLAS would otherwise spin after each product.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    defer_unused_modules()
    from cmzv.cli.run import run  # only now, so that Ctrl-C during start-up is quiet too

    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
