"""A replicate in mid-run, as bytes. They hold only numbers and text, so reading runs no code."""

import hashlib
import json
import zlib
from dataclasses import dataclass

from harness.base.native import kernel

STATE_VERSION = kernel("base.memory").STATE_VERSION
LARGEST = 900 * 2**20  # SQLite holds no value of a gigabyte


@dataclass(frozen=True)
class Checkpoint:
    """The names of the fields are those in stored checkpoints, so they are fixed."""

    process: str  # the setting's `trajectory_key`
    replicate: int
    stops: list[str]  # those that are still ahead
    iterations: int
    seconds: float
    mark: int  # how many of the trace's times are behind
    points: list[list[float]] | None  # of the trace so far
    state: bytes  # of the kernels
    references: list[list[float]] | None = None  # of the hypervolumes in the trace

    def pack(self) -> bytes:
        header = vars(self) | {"state": STATE_VERSION}
        body = zlib.compress(json.dumps(header).encode() + b"\n" + self.state, 1)
        return hashlib.sha256(body).digest() + body

    @staticmethod
    def unpack(data: bytes) -> "Checkpoint":
        """Read packed bytes, or raise ValueError with a text that follows "The checkpoint"."""
        try:
            if hashlib.sha256(data[32:]).digest() != data[:32]:
                raise ValueError
            text, _, state = zlib.decompress(data[32:]).partition(b"\n")
            header = json.loads(text)
            version, checkpoint = header["state"], Checkpoint(**header | {"state": state})
        except (ValueError, TypeError, KeyError, zlib.error):
            raise ValueError("is damaged") from None
        if version != STATE_VERSION:
            raise ValueError("comes from another version of the harness")
        return checkpoint
