import bz2
import gzip
import lzma

import pytest

from harness.base import limits
from harness.instances import chunks
from harness.instances.graphs import read_graph
from harness.instances.knapsacks import read_knapsack

PACKED = gzip.compress(b"1 2\n2 3\n", mtime=0)


@pytest.mark.parametrize("read", [read_graph, read_knapsack])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"# a\n\n", "is empty"),
        (PACKED[:-5], "damaged or incomplete gzip"),
        (PACKED[:-8] + bytes(8), "damaged or incomplete gzip"),
        (gzip.compress(PACKED, mtime=0), "gunzip"),
        (gzip.compress(bytes(257) + b"ustar\0", mtime=0), "tar -xf"),
        (b"PK\x03\x04", "unzip"),
        (bz2.compress(b"1 2"), "bunzip2"),
        (lzma.compress(b"1 2", preset=0), "unxz"),
        (bytes(100), "not a text file"),
        ("1 2".encode("utf-16")[:-1], "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_text(refusal, read, data, message):
    assert message in refusal(read, data)


def test_what_is_no_file(tmp_path):
    with pytest.raises(ValueError, match="is a folder"):
        read_graph(tmp_path)
    with pytest.raises(ValueError, match=r"cannot read .* Check the path"):
        read_graph(tmp_path / "missing")


def test_a_legacy_code_page_does_no_harm_in_a_comment(file):
    assert read_graph(file("# Erdős\n1 2".encode("cp1250"))).n == 2


@pytest.mark.parametrize("size", range(5, 12))
def test_line_numbers_do_not_depend_on_the_chunks(refusal, monkeypatch, size):
    monkeypatch.setattr(chunks, "_CHUNK_BYTES", size)
    assert "line 15 has 'x'" in refusal(read_graph, "1 2\r\n\r\n" * 7 + "1 x\r\n")


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_graph, "p edge 10 1|x", "line 1 goes past the limit of 9 vertices"),
        (read_graph, "p edge 9 6|x", "line 1 goes past the limit of 5 edges"),
        (read_graph, "10 1|1 2 x", "line 1 goes past the limit of 9 vertices"),
        (read_graph, "1 2|1 10", "line 2 has the vertex 10, which is past the limit of 9"),
        (read_graph, "0 2|1 9", "line 2 goes past the limit of 9 vertices"),
        (read_graph, "1 2|" * 6, "line 6 goes past the limit of 5 edges"),
        (read_graph, "0|" + "1 2|" * 8, "line 7 goes past the limit of 5 edges"),
        (read_graph, "1 2|" + " " * 70, "line 2 is longer than the limit of 60"),
        (read_graph, gzip.compress(b"\n" * 99, mtime=0), "limit of 50 lines"),
        (read_graph, gzip.compress(b"# comment\n" * 31, mtime=0), "limit of 300 bytes"),
        (read_knapsack, "10 5|x", "line 1 goes past the limit of 9 items"),
        (read_knapsack, "p,w|" + "1,2|" * 20, "line 11 goes past the limit of 9 items"),
    ],
)
def test_limits(refusal, monkeypatch, read, text, message):
    small = {"N": 9, "EDGES": 5, "LINE_LENGTH": 60, "INSTANCE_LINES": 50, "INSTANCE_BYTES": 300}
    for name, value in small.items():
        monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(chunks, "_CHUNK_BYTES", 32)
    assert message in refusal(read, text)


def test_the_limits_themselves_are_allowed(file, monkeypatch):
    monkeypatch.setattr(limits, "N", 3)
    monkeypatch.setattr(limits, "EDGES", 3)
    assert len(read_graph(file("3 3|1 2|2 3|1 3")).edges) == 3
    assert read_graph(file("0 1|1 2|0 2")).n == 3
    assert read_knapsack(file("3 9|1 2|3 4|5 6|0 1 1")).n == 3
