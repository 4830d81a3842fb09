"""Random instances are written in every format that is read, and come back as they were."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.instances.graphs import read_graph
from harness.instances.knapsacks import read_knapsack

EIGHTHS = st.integers(-40, 40).map(lambda x: x / 8)


@st.composite
def graphs(draw):
    """A weighted graph on 0 to n - 1. Any vertex may be without an edge."""
    n = draw(st.integers(6, 30))
    pairs = st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)).filter(lambda x: x[0] < x[1])
    graph = nx.empty_graph(n)
    for (u, v), weight in draw(st.dictionaries(pairs, EIGHTHS, min_size=4, max_size=40)).items():
        graph.add_edge(u, v, weight=weight)
    return graph


def from_one(graph):
    return nx.relabel_nodes(graph, lambda vertex: vertex + 1)


def edge_lines(graph, prefix="", **options):
    options = {"data": ["weight"]} | options
    return "".join(f"{prefix}{line}\n" for line in nx.generate_edgelist(graph, **options))


def check(path, graph, weighted=True):
    """Position i must be the vertex with the i-th least id."""
    place = {vertex: i for i, vertex in enumerate(sorted(graph))}
    expected = {
        tuple(sorted((place[u], place[v]))): weight if weighted else 1
        for u, v, weight in graph.edges(data="weight", default=1)
    }
    read = read_graph(path, weighted=True)
    weights = read.weights.units / read.weights.scale if read.weights else np.ones(len(read.edges))
    assert read.n == len(graph), path.read_text()
    assert dict(zip(map(tuple, read.edges.tolist()), weights, strict=True)) == expected


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trip") / "instance.mtx"


@settings(max_examples=30)
@given(graphs())
def test_formats_with_a_size_keep_vertices_without_an_edge(path, graph):
    n, m, ones = len(graph), graph.size(), from_one(graph)
    for text in (
        f"c x\np edge {n} {m}\nn 1 5\n" + edge_lines(ones, "e "),
        f"{n} {m}\n" + edge_lines(ones),
        f"% sym weighted\n% {m} {n} {n}\n" + edge_lines(ones),
        f"{n} {n} {m}\n" + edge_lines(ones),
        f"# Nodes: {n} Edges: {m}\n" + edge_lines(ones, delimiter="\t"),
    ):
        path.write_text(text)
        check(path, graph)
    path.write_text(f"{n} {n} {m}\n" + edge_lines(ones, data=False))
    check(path, graph, weighted=False)
    for symmetry in ("symmetric", "general"):
        scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph), symmetry=symmetry)
        check(path, graph)


@settings(max_examples=30)
@given(graphs(), st.sampled_from([100, 10**6, 10**12]), st.data())
def test_snap_numbers_ids_with_gaps_in_their_order(path, graph, largest, data):
    graph.remove_nodes_from(list(nx.isolates(graph)))
    n = len(graph)
    ids = data.draw(st.lists(st.integers(0, largest), min_size=n, max_size=n, unique=True))
    graph = nx.relabel_nodes(graph, dict(zip(graph, ids, strict=True)))
    path.write_text(f"# Nodes: {n} Edges: {graph.size()}\n" + edge_lines(graph, delimiter="\t"))
    check(path, graph)


@settings(max_examples=30)
@given(graphs())
def test_konect_puts_the_left_side_first(path, graph):
    n, both = len(graph), nx.empty_graph(2 * len(graph))
    both.add_edges_from((u, n + v, data) for u, v, data in graph.edges(data=True))
    path.write_text(f"% bip weighted\n% {graph.size()} {n} {n}\n" + edge_lines(from_one(graph)))
    check(path, both)


@settings(max_examples=30)
@given(graphs())
def test_formats_without_a_size_keep_the_ids(path, graph):
    """Their first and last vertex need an edge, and all others may lack one."""
    graph.add_edge(0, len(graph) - 1, weight=0.5)
    for _, _, data in graph.edges(data=True):
        data["weight"] = np.float64(data["weight"])
    nx.write_weighted_edgelist(graph, path)
    check(path, graph)
    path.write_text("0\n" + edge_lines(from_one(graph)))
    check(path, graph)
    table = nx.to_pandas_edgelist(graph)
    for options in ({}, {"index": False}, {"sep": ";", "decimal": ","}, {"sep": "\t"}):
        table[["weight", "target", "source"]].to_csv(path, **options)
        check(path, graph)
    for _, _, data in list(graph.edges(data=True))[1::2]:
        data.clear()
    for options in ({}, {"delimiter": ","}, {"data": ["weight"]}):
        nx.write_edgelist(graph, path, **options)
        check(path, graph)
    nx.to_pandas_edgelist(graph).to_csv(path)
    check(path, graph)


@st.composite
def knapsacks(draw):
    """Decimal profits, and weights that are fractions such as 2/3, which no decimal is."""
    n, denominator = draw(st.integers(2, 20)), draw(st.sampled_from([1, 3, 7, 8, 100]))
    numerators = st.lists(st.integers(0, 900), min_size=n, max_size=n)
    profits = [Fraction(x, 100) for x in draw(numerators)]
    return profits, [Fraction(x, denominator) for x in draw(numerators)], draw(st.integers(2, 999))


@settings(max_examples=30)
@given(knapsacks())
def test_knapsacks(path, knapsack):
    profits, weights, capacity = knapsack
    n = len(profits)
    table = pd.DataFrame({"profit": profits, "weight": weights}, range(1, n + 1)).astype(float)
    pairs = table.to_csv(sep=" ", header=False, index=False)
    swapped = table[["weight", "profit"]]
    for text in (
        f"{n} {capacity}\n{pairs}",
        f"{n} {capacity}\n# {swapped.to_csv(sep=' ', index=False)}",
        f"\n{n}\n{capacity}\n\n{pairs}",
        f"{n}\n{table.to_csv(sep=' ', header=False)}{capacity}",
        f"x\nn {n}\nc {capacity}\nz 0\ntime 0.00\n{table.assign(x=0).to_csv(header=False)}-----\n",
        swapped.assign(capacity=capacity).to_csv(),
        table.assign(capacity=capacity).to_csv(sep=";", decimal=",", index=False),
    ):
        path.write_text(text)
        items = read_knapsack(path)
        for amounts, expected in ((items.profits, profits), (items.weights, weights)):
            assert [Fraction(x, amounts.scale) for x in amounts.units.tolist()] == expected, text
        assert items.capacity == Decimal(capacity)
