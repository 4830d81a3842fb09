"""Drives Chromium through its debugging pipe."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager

PROGRAM = shutil.which("chromium") if os.name == "posix" else None
_FLAGS = ("--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking")


class Page:
    def __init__(self, process):
        self._process, self._sent, self._session = process, 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")

    def _read_until(self, wanted):
        while True:
            message = bytearray()
            while (byte := self._process.stdout.read(1)) != b"\0":
                assert byte, "Chromium has ended"
                message += byte
            if wanted(answer := json.loads(message)):
                return answer

    def call(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        answer = self._read_until(lambda each: each.get("id") == self._sent)
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, path, width):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Page.navigate", url=path.as_uri())
        while self.value("location.protocol + document.readyState") != "file:complete":
            pass

    def value(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")


@contextmanager
def chromium(folder):
    """Chromium reads commands from descriptor 3, and answers on 4."""
    words = [PROGRAM, *_FLAGS, "--remote-debugging-pipe", f"--user-data-dir={folder}"]
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 1>&2', "sh", *words]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        (folder / "log.txt").open("w") as log,
        subprocess.Popen(command, stderr=log, **pipes) as process,
    ):
        try:
            yield Page(process)
        finally:
            process.terminate()
