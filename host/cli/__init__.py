"""The command line: a thin shell over the API."""

import logging
import signal
import sys
from collections.abc import Sequence

from ninepix.golden.errors import NinepixError, UsageError

from . import cores, hardware, pipelines, radial, setup, shapes  # noqa: F401 (importing a module registers its commands)
from .commands import dispatch

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0, 1 for a failed job, or 2 for a wrong call."""
    notes, handler = logging.getLogger("ninepix"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("ninepix: %(message)s"))
    notes.addHandler(handler)
    notes.setLevel(logging.INFO if sys.stderr.isatty() else logging.WARNING)  # INFO is progress
    logging.getLogger().addHandler(logging.NullHandler())  # what decoders log, our own error says
    terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that half-made files are removed
    try:
        dispatch(sys.argv[1:] if arguments is None else arguments)
    except NinepixError as error:
        notes.error("%s", error)
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        notes.error("out of memory; use a smaller image")
        return 1
    except BrokenPipeError:
        return 1
    except OSError as error:
        notes.error("%s", error)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        notes.removeHandler(handler)
        signal.signal(signal.SIGTERM, terminate)
    return 0
