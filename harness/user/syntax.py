"""A digest of what Python code does, whatever its comments, docstrings and layout."""

import ast
import hashlib
import warnings
from collections.abc import Iterator
from functools import lru_cache

_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


@lru_cache(maxsize=256)
def code_digest(content: bytes) -> str | None:
    """Return the digest of the syntax tree, or None if the content is not valid Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(content)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    reads_docstrings = b"__doc__" in content or b"getdoc" in content
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and not reads_docstrings:
            node.body = [statement for statement in node.body if not _is_text(statement)]
        if isinstance(node, ast.JoinedStr):  # some versions put empty strings between the parts
            node.values = [part for part in node.values if not _is_empty_text(part)]
    return hashlib.sha256("\n".join(_words(tree)).encode()).hexdigest()


def _is_text(statement: ast.stmt) -> bool:
    value = statement.value if isinstance(statement, ast.Expr) else None
    return isinstance(value, ast.Constant) and isinstance(value.value, str)


def _words(tree: ast.AST) -> Iterator[str]:
    """Spell the tree out. `ast.dump` would differ between versions of Python."""
    for node in ast.walk(tree):
        yield type(node).__name__
        if isinstance(node, ast.Constant):
            yield hex(node.value) if type(node.value) is int else ascii(node.value)
            continue
        for name, value in ast.iter_fields(node):
            if value is not None and value != []:
                items = value if isinstance(value, list) else [value]
                yield f"{name} {[_outline(item) for item in items]}"


def _is_empty_text(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and node.value == ""


def _outline(item: object) -> str:
    return "node" if isinstance(item, ast.AST) else ascii(item)
