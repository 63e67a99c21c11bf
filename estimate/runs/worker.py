"""A worker process: it answers pickled calls on its standard input, and ends when that closes.

The system closes the pipe when the parent dies, however it dies. A thread of its own reads the
pipe, so that the worker ends at once even in the middle of a task.
"""

import os
import pickle
import signal
import sys
import threading
import traceback
from importlib import import_module
from queue import SimpleQueue
from typing import IO


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(pickle.dumps(message)))  # the outer layer unpickles with no import
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    return pickle.load(pipe)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the replies
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    for module in sys.argv[1:]:  # while the parent is still preparing the first task
        import_module(module)
    while True:
        try:
            function, arguments = pickle.loads(calls.get())
            reply = function(*arguments)
        except Exception as error:
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            reply = error
        send(replies, reply)


def _listen(calls: SimpleQueue[bytes]) -> None:
    try:
        pipe = os.fdopen(os.dup(0), "rb")
        while True:
            calls.put(receive(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
