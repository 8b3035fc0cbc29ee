"""The `lotwise` command, and `python -m lotwise`."""

import os
import signal


def main() -> None:
    """While the libraries load there is nothing to tidy up, so Ctrl-C just ends the process."""
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda number, frame: os._exit(128 + number))
    from lotwise import cli

    signal.signal(signal.SIGINT, usual)
    cli.main()


if __name__ == "__main__":
    main()
