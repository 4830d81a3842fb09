"""Files as the public collections and NetworkX write them."""

import gzip
import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from command import ROOT

import harness
from harness.instances.graphs import read_graph
from harness.instances.knapsacks import read_knapsack


def best(problem, path, **keys):
    keys |= {"algorithm": "ea", "mu": 1, "start": "zeros", "max_iterations": 2000}
    return harness.simulate(problem=problem, instance=str(path), **keys).best


@pytest.mark.parametrize(
    ("text", "n", "edges", "warning"),
    [
        ("# Nodes: 4 Edges: 2|3 7|12 20", 4, [[0, 1], [2, 3]], None),
        ("# Nodes: 3 Edges: 2|# FromNodeId\tToNodeId|9\t0|9\t9912293", 3, [[0, 1], [1, 2]], None),
        ("# Nodes: 3|source,target|5,123456789012|5,7", 3, [[0, 1], [0, 2]], None),
        ("# Nodes: 5 Edges: 2|0 1|1 3", 5, [[0, 1], [1, 3]], None),
        ("# Nodes: 3 Edges: 3|3 2|1 2|1 3", 3, [[0, 1], [0, 2], [1, 2]], None),
        ("# Nodes: 4 Edges: 1|30 70", 4, [[0, 1]], "have 2 ids. The others come last"),
        ("# Nodes: 2 Edges: 2|30 70|70 80", 3, [[0, 1], [1, 2]], "All of them are vertices"),
        ("# Nodes: 3 Edges: 9|1 2|2 3", 3, [[0, 1], [1, 2]], "declares 9 edges, but the file"),
        ("# Directed graph|# Nodes: 2 Edges: 1|1 2", 2, [[0, 1]], "`directed = true`"),
        ("3 7|12 20", 20, [[2, 6], [11, 19]], "20 vertices, of which 16 have no edge"),
        ("% bip unweighted|% 3 2 2|1 1|1 2|2 2", 4, [[0, 2], [0, 3], [1, 3]], None),
        ("% bip unweighted|% 2 3 2|1 1|2 1", 5, [[0, 3], [1, 3]], None),
        ("% bip positive|1 1 1 99|2 1 1 99", 3, [[0, 2], [1, 2]], None),
        ("% asym unweighted|% 2 3 3|1 2|2 3", 3, [[0, 1], [1, 2]], "`directed = true`"),
        ("% sym unweighted|3 2|1 2|1 3", 3, [[0, 1], [0, 2], [1, 2]], None),
        ("p edge 3 2|n 1 5|n 2 7|n 3 1|e 1 2|e 2 3", 3, [[0, 1], [1, 2]], "which are not used"),
        ("% sym dynamic|1 2 +1 100|1 2 -1 102", 2, [[0, 1]], "adds and removes edges"),
        ("a,b|0,1|1,2", 3, [[0, 1], [1, 2]], None),
        ("p edge 3 1|e 1 2|v 3 1", 3, [[0, 1]], "which are not used"),
        ("# time source target|20 1 2|40 2 3", 3, [[0, 1], [1, 2]], None),
        ("3 3|2 3|1 3|1 2", 3, [[0, 1], [0, 2], [1, 2]], None),
    ],
)
def test_graphs(file, text, n, edges, warning):
    graph = read_graph(file(text))
    assert (graph.n, graph.edges.tolist()) == (n, edges)
    assert [warning in each for each in graph.warnings] == [True] * bool(warning)


def test_gaps_in_the_ids_of_snap_cover_nothing(file):
    assert best("max_coverage", file("# Nodes: 4 Edges: 2|3 7|12 20"), bound=4) == 4


def test_both_fixes_in_the_warning_of_gaps_work(file):
    (warning,) = read_graph(file("3 7|12 20")).warnings
    graphs = [read_graph(file(f"{x}|3 7|12 20")) for x in re.findall("'(#.*?)'", warning)]
    assert [(graph.n, graph.warnings) for graph in graphs] == [(20, ()), (4, ())]
    assert graphs[0].digest == read_graph(file("3 7|12 20")).digest


@pytest.mark.parametrize(
    ("text", "weights", "line"),
    [
        ("0 1 {'weight': np.int64(3)}|1 2 {'weight': np.float64(2.0)}", [3, 2], None),
        ("0 1 {'color': '#f00', 'weight': 3}|1 2 {'weight': 2, 'at': (1, 2)}", [3, 2], None),
        ("0,1,{'weight': np.int64(3)}|1,2,{}", [3, 1], 2),
        ("0 1 {'color': 'a #b'}|1 2 {'weight': 3}", [1, 3], 1),
        ("0 1 3|1 2", [3, 1], 2),
        ("0 1|1 2 3", [1, 3], 1),
        ("weight,source,target|,0,1|3,1,2", [1, 3], 2),
    ],
)
def test_a_missing_weight_is_1_and_gets_a_note(file, text, weights, line):
    graph = read_graph(file(text), weighted=True)
    assert (graph.edges.tolist(), graph.weights.units.tolist()) == ([[0, 1], [1, 2]], weights)
    note = f"got the weight 1, the first in line {line}."
    assert [note in each for each in graph.warnings] == [True] * bool(line)


@pytest.mark.parametrize(
    "text", ["1 2|2 3 4 5", "1 2|2 x|3 4", "p edge 3 1|1 2 3 4", "p x 1|e 1 2"]
)
def test_no_advice_turns_data_into_a_comment(refusal, text):
    assert not re.search("with [#c]", refusal(read_graph, text))


@pytest.mark.parametrize("text", ["t,i,j|20,1,2|40,2,3", "# t i j|20 1 2", "a b c|1 2 3|2 3 4"])
def test_an_unknown_header_over_three_columns_is_refused(refusal, text):
    assert "Name the two ends source and target" in refusal(read_graph, text)


@pytest.mark.parametrize(
    "text",
    [
        "3 5|# weight profit|2 10|3 1|4 2",
        "3 5|2 10 # weight, profit|3 1|4 2",
        "% columns: size value|3 5|2 10|3 1|4 2",
        "|3|5||10 2|1 3|2 4",
        "3|1 10 2|2 1 3|3 2 4|5",
        "3|0 10 2|1 1 3|2 2 4|5",
        "name|n 3|c 5|z 11|time 0.00|1,10,2,1|2,1,3,1|3,2,4,0|-----|",
        'Title||x|"n 3"|"c 5"|"z 11"|"time 0"|1,10,2,1|2,1,3,1|3,2,4,0|"-----"|the end',
    ],
)
def test_knapsacks(file, text):
    items = read_knapsack(file(text))
    assert (items.profits.units.tolist(), items.weights.units.tolist()) == ([10, 1, 2], [2, 3, 4])
    assert (items.capacity, items.warnings) == (5, ())
    assert best("knapsack", file(text)) == 11


def test_a_vague_comment_on_the_columns_gets_a_warning(file):
    (warning,) = read_knapsack(file("# each line has a weight and a profit|2 5|2 1|3 1")).warnings
    assert "names the weight before the profit" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3|1 10 2|2 1 3|3 2 4", "is not the capacity"),
        ("3|5|10 2|1 3", "declares 3 items, but the file lists 2"),
        ("x|n 3|c 5|1,10,2,1|2,1,3,1|-----", "declares 3 items, but the file lists 2"),
        ("# Nodes: 3 Edges: 2|2 3|1 2|1 3", "starts a graph, in the format 'SNAP'"),
    ],
)
def test_refused_knapsacks(refusal, text, message):
    assert message in refusal(read_knapsack, text)


def converted(read, path, name):
    """Runs the code in the refusal that a user sees, and returns the file that it names."""
    keys = {"problem": "max_cut" if read is read_graph else "knapsack", "max_iterations": 1}
    with pytest.raises(harness.ConfigError, match=name) as caught:
        harness.simulate(instance=str(path), **keys)
    _, code, advice = str(caught.value).split("\n\n")
    exec(code, {})
    return Path(advice.removeprefix("Then use ").partition(", ")[0])


def lonely_ends():
    """A path with weights, between two vertices without an edge."""
    graph = nx.empty_graph("abcde")
    graph.add_weighted_edges_from([("b", "c", 2.0), ("c", "d", 0.5)])
    return graph


def facts(path):
    graph = read_graph(path, weighted=True)
    weights = graph.weights and (graph.weights.units / graph.weights.scale).tolist()
    assert not graph.warnings
    return graph.n, graph.edges.tolist(), weights


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links"), indent=1))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("GML", nx.write_gml),
        ("GraphML", nx.write_graphml),
        ("GEXF", nx.write_gexf),
        ("Pajek", nx.write_pajek),
        ("DOT", nx.nx_pydot.write_dot),
        ("JSON", write_json),
        ("multiline adjacency list", nx.write_multiline_adjlist),
        ("adjacency list", nx.write_adjlist),
    ],
)
def test_another_format_is_refused_with_code_that_keeps_all_vertices(here, name, write):
    write(lonely_ends(), here / "g")
    path = converted(read_graph, here / "g", f"in the {name} format, which is not read")
    assert facts(path) == (5, [[1, 2], [2, 3]], None if name == "adjacency list" else [2, 0.5])


def test_the_manuals_recipe_keeps_all_vertices_in_their_places(here):
    page = (ROOT / "docs" / "instance-files.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {"G": lonely_ends(), "nx": nx})
    (path,) = here.iterdir()
    assert facts(path) == (5, [[1, 2], [2, 3]], [2, 0.5])


def test_a_multiline_adjacency_list_of_numbers_is_no_edge_list(here):
    graph = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 3})])
    nx.write_multiline_adjlist(graph, here / "g")
    assert facts(converted(read_graph, here / "g", "multiline")) == (3, [[0, 1], [1, 2]], [2, 3])


SQUARE = [[0, 1], [0, 3], [1, 2], [2, 3]]
THIEF = (
    "PROBLEM NAME: \tx|KNAPSACK DATA TYPE: uncorrelated|DIMENSION:\t2|NUMBER OF ITEMS: \t3|"
    "CAPACITY OF KNAPSACK: \t5|NODE_COORD_SECTION\t(INDEX, X, Y): |1\t0\t0|2\t1\t1|"
    "ITEMS SECTION\t(INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER): |1\t10\t2\t2|2\t1\t3\t2|3 2 4 2|"
)


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        ("4 4|2 4|1 3|2 4|1 3", "METIS", (4, SQUARE, None)),
        ("% x|4 2||3 4|2|2|", "METIS", (4, [[1, 2], [1, 3]], None)),
        ("3 2 011|9 2 5|9 1 5 3 7|9 2 7", "METIS", (3, [[0, 1], [1, 2]], [5, 7])),
        (b"15\nc x\np edge 4 4\n\0\x80\x40\xa0", "binary DIMACS", (4, SQUARE, None)),
        ("from,to|C#,J|# x|J,C", "named vertices", (3, [[0, 1], [1, 2]], None)),
        (
            "graph [|node [ id 0 ]|node [ id 1 ]|edge [ source 0 target 1 value 5 ]|]",
            "GML",
            (2, [[0, 1]], [5]),
        ),
        ("Ann Bo|Bo Cy", "named vertices", (3, [[0, 1], [1, 2]], None)),
        ("w,from,to|2,NA,B b|3,B b,C|", "named vertices", (3, [[0, 1], [1, 2]], [2, 3])),
        ("a b {'weight': 2}|b c {}", "named vertices", (3, [[0, 1], [1, 2]], [2, 1])),
    ],
)
def test_other_graphs_are_refused_by_name_with_code(file, content, name, expected):
    assert facts(converted(read_graph, file(content), name)) == expected


@pytest.mark.parametrize("text", ["source,target|b,a|c,a", "b a {}|c a {}", "# GMT x|b a|a|c a"])
def test_a_conversion_keeps_the_directions(file, text):
    graph = read_graph(converted(read_graph, file(text), "not read"), directed=True)
    assert graph.edges.tolist() == [[0, 1], [2, 1]]


def test_what_a_user_can_do_first_is_said(refusal):
    assert "gunzip" in refusal(read_graph, gzip.compress(b"4 4\n2 4\n1 3\n2 4\n1 3"))
    assert "'# Nodes: n'" in refusal(read_graph, "214328887 34428380|17116707 28465635")


def test_a_long_metis_file_is_recognised_from_its_start(file, refusal):
    n = 60_000
    order = np.random.default_rng(0).permutation(n) + 1
    rows = np.empty((n, 2), int)
    rows[order - 1] = np.column_stack([np.roll(order, 1), np.roll(order, -1)])
    assert "METIS" in refusal(read_graph, f"{n} {n}|" + "|".join(f"{a} {b}" for a, b in rows))


def test_the_knapsack_of_a_travelling_thief(file):
    assert best("knapsack", converted(read_knapsack, file(THIEF), "travelling thief")) == 11


@pytest.mark.parametrize("between", ["-----||", ""])
def test_a_file_of_several_knapsacks_is_split(file, between):
    one = "name|n 3|c {}|z 11|time 0.00|1,10,2,1|2,1,3,1|3,2,4,0|"
    path = file(one.format(5) + between + one.format(6))
    first = converted(read_knapsack, path, "several instances")
    assert [best("knapsack", x) for x in (first, first.with_suffix(".2"))] == [11, 12]
