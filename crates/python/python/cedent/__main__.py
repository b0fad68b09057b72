"""The `cedent` command."""

import signal
import sys

from cedent import _native


def main() -> None:
    """Run the command line on the program's arguments."""
    # Python's own handler would only note the signal, for a command that never looks.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["cedent", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
