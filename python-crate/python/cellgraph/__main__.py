"""The command `cellgraph`, also run as `python -m cellgraph`."""

import signal
import sys

from ._native import run_command


def main() -> None:
    # The command has its own answer to Ctrl-C, which Python's handler would only delay.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(run_command(["cellgraph", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
