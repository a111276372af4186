"""The commands `sortal` and `sortal-ace`."""

import signal
import sys

from . import _native


def _run(*arguments: str) -> int:
    # Python would only note the signal, and the command never looks.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["sortal", *arguments, *sys.argv[1:]])


def sortal() -> int:
    return _run()


def ace() -> int:
    return _run("ace")
