"""Imported once by the fork server, so that each worker starts with its libraries loaded."""

import os
from contextlib import suppress

# Threads of linear algebra would not survive a fork, and their stacks count as a worker's memory.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def _warm_up() -> None:
    from ..formats.load import example_text
    from . import jobs
    from .request import PageRequest

    order = PageRequest(example_text("standby-switch"), work="MTTF = 1")
    jobs.solve(order)
    jobs.mark(order)


# A fault here would end the fork server; in a worker it is reported to the page.
with suppress(Exception):
    _warm_up()
