"""Stands in for signals on Windows, where one process cannot send another a SIGTERM, nor a
Ctrl-C without a shared console. `command.send` leaves a file, and the process signals itself."""

import os
import signal
import threading
import time
from pathlib import Path


def listen(letter):
    while not letter.exists():
        time.sleep(0.02)
    signal.raise_signal(int(letter.read_text()))


if name := os.environ.pop("SIGNAL_FILE", None):
    threading.Thread(target=listen, args=[Path(name)], daemon=True).start()
