"""The ``desaltwin`` command.

Each module here registers its commands and imports what they need only when they run, so that
``--help`` answers at once. Results go to standard output; progress and warnings to standard error.
"""

import gc
import os
import sqlite3
import sys

from service.cli.app import build
from twin.errors import InputError

BAD_INPUT = 2


def main() -> None:
    # The twin's matrices are small. More threads only wait, at a third more processor time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # At the usual 700, the collector runs all through the imports.
    try:
        build()()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        # The reader has what it wanted, as with `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except sqlite3.OperationalError as error:
        print(f"error: the data directory cannot be used: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
