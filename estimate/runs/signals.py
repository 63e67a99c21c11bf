"""Ctrl-C and SIGTERM, held back until the run is saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def signals_deferred() -> Iterator[Callable[[], None]]:
    """Yield a function that raises KeyboardInterrupt once a signal has come.

    On the way out the signal goes to the handler that was there before, so the caller sees what
    it would have seen without us. A second Ctrl-C is not held back.
    """
    received: list[int] = []

    def note(number: int, _: object) -> None:
        received.append(number)
        if received.count(signal.SIGINT) > 1:
            raise KeyboardInterrupt

    def stop_if_asked() -> None:
        if received:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in SIGNALS if is_main}
    before = {number: old for number, old in before.items() if old not in (None, signal.SIG_IGN)}
    for number in before:
        signal.signal(number, note)
    try:
        yield stop_if_asked
    finally:
        for number, old in before.items():
            signal.signal(number, old)
        if received:
            signal.raise_signal(received[0])
