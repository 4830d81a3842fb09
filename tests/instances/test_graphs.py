import gzip
import importlib.util
import random
from pathlib import Path

import pytest

from harness.instances import chunks
from harness.instances.graphs import read_graph

PAW = [[0, 1], [0, 2], [1, 2], [2, 3]]
MARKET = "%%MatrixMarket matrix coordinate"


@pytest.mark.parametrize(
    ("text", "summary"),
    [
        ("c a|c|p edge 4 4|e 1 2|c b|e 1 3|e 2 3|e 3 4", "DIMACS, 4 vertices, 4 edges"),
        ("p col 4 4|e 1 2|e 2 1|e 1 3|e 3 1|e 2 3|e 3 2|e 3 4|e 4 3", "4 repeats dropped"),
        ("p col 4 8|e 1 2|e 2 1|e 1 3|e 3 1|e 2 3|e 3 2|e 3 4|e 4 3", "4 repeats dropped"),
        ("p\tedge 4 4|e\t1 2|e 1\t3|e 2 3|e 3 4", "DIMACS"),
        ("p edge 4 4|1 2|1 3|2 3|3 4", "DIMACS"),
        (f"{MARKET} pattern symmetric|%|4 4 4|2 1|3 1|3 2|4 3", "Matrix Market"),
        (f"{MARKET[1:]} pattern symmetric |% 4 4 4|2 1|3 1|3 2|4 3", "Matrix Market"),
        (f"{MARKET} real general|% 4 4 5|4 4 7|2 1 1|3 1 1|3 2 1|4 3 1", "1 loop dropped"),
        (f"{MARKET} real general|% 9 9 9|4 4 4|2 1 1|3 1 1|3 2 1|4 3 1", "4 vertices"),
        ("4 4 4|2 1|3 1|3 2|4 3", "without a banner"),
        ("4 4 4|2 1 5|3 1 5|3 2 5|4 3 5", "with a size line"),
        ("4 4|1 2 1|1 3 -1|2 3 1|3 4 1", "Gset, 4 vertices, 4 edges, weights ignored"),
        ("4 4|1 2|1 3|2 3|3 4", "with a size line"),
        ("0|1 2|1 3|2 3|3 4||", "IOHexperimenter"),
        ("4 3|1 2|1 3|2 3|2 1", "edge list, 4 vertices"),
        ("0 1|0 2|1 2|2 3|1 0|3 3", "counted from 0, 1 loop and 1 repeat dropped"),
        ("# a|1, 2 # b|% c|1,3,||,,|2,3|3,4", "edge list"),
        ('sep=;|"From";"To";|"1";"2";|"1";"3";|"2";"3";|"3";"4";', "edge list"),
        (",source,target|0,1.0,2.0|1,1.0,3.0|2,2.0,3.0|3,3.0,4.0", "edge list"),
        ("\t0\t1|0\t1\t2|1\t1\t3|2\t2\t3|3\t3\t4", "edge list"),
        ("#,a,b|1,1,2|2,1,3|3,2,3|4,3,4", "edge list"),
        ("Type,Target,Source,Label|x y,2,1,|x,3,1,a|x,3,2,|x,4,3,b", "edge list"),
        ("My graph|n m|4 4|1 2|1 3|2 3|3 4", "with a size line below 'n m'"),
        ("1 2 {}|1 3 {}|2 3 {}|3 4 {}", "edge list"),
    ],
)
def test_formats(file, text, summary):
    graph = read_graph(file(text))
    assert (graph.n, graph.edges.tolist(), graph.weights) == (4, PAW, None)
    assert summary in graph.summary
    assert not graph.warnings or text.startswith("4 3")


@pytest.mark.parametrize(
    "text",
    [
        "1 2 2.50|2 3 -1|2 1 25e-1|3 3 9",
        "1;2;2,5|2;3;\u22121",
        "1\t2\t2,5|2\t3\t-1",
        '1,2,"2,5"|2,3,-1',
        "weight,u,v|-1,2,3|2.5,1,2",
        "1 2 {'weight': 2.5}|2 3 {'weight': -1}",
    ],
)
def test_weights(file, text):
    graph = read_graph(file(text), weighted=True)
    assert (graph.weights.units.tolist(), graph.weights.scale) == ([5, -2], 2)
    assert graph.summary.endswith(", weighted") and not graph.warnings


def test_weights_of_1_are_no_weights(file):
    plain = read_graph(file("1 2|2 3"))
    assert read_graph(file("1 2 1.0|2 3 1"), weighted=True).digest == plain.digest
    assert read_graph(file("1 2 4|2 3 1|2 1 5")).digest == plain.digest


def test_directions(file):
    assert read_graph(file("1|2 1|2 3|3 2"), directed=True).edges.tolist() == [
        [1, 0],
        [1, 2],
        [2, 1],
    ]
    assert not read_graph(file("1|2 1|1 2")).warnings
    both = read_graph(
        file(f"{MARKET} integer symmetric|3 3 2|3 1 7|2 1 5"), directed=True, weighted=True
    )
    assert both.edges.tolist() == [[0, 1], [0, 2], [1, 0], [2, 0]]
    assert both.weights.units.tolist() == [5, 7, 5, 7]
    assert len(read_graph(file(f"{MARKET} pattern general|3 3 1|3 1"), directed=True).edges) == 1


@pytest.mark.parametrize(
    ("text", "n", "m"),
    [
        ("p edge 5 0", 5, 0),
        ("5 0", 5, 0),
        (f"{MARKET} pattern general|5 5 0", 5, 0),
        ("1 2", 2, 1),
        ("9 2|1 2|2 3", 9, 2),
        ("% 7 7 2|1 2|2 3", 7, 2),
        ("% sym|% 2 7 7|1 2|2 3", 7, 2),
        ("source target|3 2|1 2|1 3", 3, 3),
        ("p edge 3 2|1 2|1 3", 3, 2),
        ("2 1|3 1|3 2", 3, 3),
    ],
)
def test_sizes(file, text, n, m):
    graph = read_graph(file(text), weighted=True)
    assert (graph.n, graph.edges.shape, graph.warnings) == (n, (m, 2), ())


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1|1 2|2 3|3 2", "`directed = true`"),
        ("1 2 0.1234567890123457|2 3 5", "weights have too many digits"),
        ("p edge 3 4|e 1 2|e 2 3", "counted twice"),
        ("4 5|1 2|1 3|2 3|2 4|3 4", "was read as the numbers of vertices and edges"),
        ("6 5|1 2|2 3|3 4", "If it is a header, edges are missing"),
        ("% 7 7 9|1 2|2 3", "seems to declare 7 vertices and 9 edges"),
        ("0,1|1,2|2,3", "as pandas does"),
        ("0,1|0,2|2,3|1,3", "as pandas does"),
        ("0,1,2|0,2,5|2,3,7|1,3,4", "as pandas does"),
        ('"0";"1"|0;2|2;3|1;3', "as pandas does"),
        ("name,source,target|a,1,2|#b,2,3|c,3,4", "Line 3, '#b,2,3', has the table's columns"),
        ("0,3,4|1,3,5|2,4,5", "first column counts the lines"),
        ("source,target,year|1,2,1999", "'year' was taken as the weights"),
    ],
)
def test_warnings(file, text, warning):
    (sentence,) = read_graph(file(text), weighted=True).warnings
    assert warning in sentence and sentence.endswith(".")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2|1 2|1 3", "line 1 has '3 2', which can be a header or an edge"),
        ("5 9|1 2|1 3|4 5", "declares 9 edges, and 3 follow"),
        ("5 5 9|1 2 1|1 3 1", "declares 9 edges, and 2 follow"),
        ("3 6|1 2|1 3|1 4|2 3|2 4|3 4", "it counts the edges, though they reach 4"),
        ("4 3|1 2 1|2 3 1", "line 1 declares 3 edges, but the file lists 2"),
        ("c|p edge 4 3|e 1 2|e 2 3", "line 2 declares 3 edges, but the file lists 2"),
        ("p edge 4 1|e 1 2|e 2 3", "declares 1 edge, but the file lists 2"),
        ("p edge 4 4|e 1 2|e 2 1", "declares 4 edges, but the file lists 2"),
        ("p edge 4 2|e 1 2|e 2 1|e 2 3", "declares 2 edges, but the file lists 3"),
        ("p edge 4 2|e 1 2|x 2 3", "line 3 has 'x 2 3', but an edge starts with 'e'"),
        ("p edge 4 1|x 2 3|e 1 2", "line 2 starts with 'x'"),
        ("p cnf 4 1|1 2 0", "starts with 'p edge n m'"),
        ("c x|e 1 2", "line 2 is a DIMACS edge without a header"),
        ("p edge 3 1|e 1 4", "line 2 has the vertex 4, but line 1 declares 3 vertices"),
        (
            "p edge 3 2|e 0 1|e 1 3",
            "line 3 has the vertex 3, but line 1 declares 3 vertices, which",
        ),
        (f"{MARKET} pattern general|3 3 2|1 2", "line 2 declares 2 edges"),
        (f"{MARKET} pattern general|% 3 3 2|1 2", "line 2 declares 2 edges"),
        (f"{MARKET} pattern general|3 4 1|1 2", "size of a square matrix"),
        (f"{MARKET} real skew-symmetric|3 3 1|2 1 1", "'skew-symmetric'"),
        ("%%MatrixMarket matrix array real general|2 2|1", "'array'"),
        ("1 2||# c|-1 3", "line 4 has the vertex -1, which is negative or fractional"),
        ("1 2.5|1 3", "line 1 has the vertex 2.5"),
        ("1 2 1|1 3 nan", "line 2 has 'nan' where a number belongs"),
        ("inf inf|1 3", "line 1 has 'inf'"),
        ("l 2|1 3", "line 1 has 'l'"),
        ("0,1,2|0,1,5|1,2,7|2,3,1", "If line 1 names the columns, as pandas does"),
        ("name,source,target|#a,1,2", "skipped as a comment"),
        ("Ann Bo|Bo Cy", "named vertices are not read"),
        ("Ann Bo 2|" * 6, "named vertices are not read"),
        ("source,target|" + "Ann Li,Bo|" * 9, "the vertex 'Ann Li', but named vertices"),
        (",source,target,weight|0,v1,v2,3|1,v2,v3,4", "the vertex 'v1', but named vertices"),
        ("My graph|source target", "has no edges below it"),
        ('Creator "x"|graph|[|node [|id 1|]|]', "in the GML format"),
        ("digraph G {|1 -> 2|}", "in the DOT format"),
        ('{"directed": false, "nodes": [{"id": 1}]}', "in the JSON format"),
        ("1 2 1|1 3 1e999", "line 2 has too large a number"),
        ("1 2 1e15", "too large weights"),
        ("1 2 50%", "'50%'"),
        ("1,2|#N/A,3", "line 2 has '#N/A'"),
        ("1,2,1|1,,3", "line 2 has no value"),
        ("1 2|1 3|2 3 4 5", "line 3 has 4 columns, but line 1 has 2"),
        ("u v|1 2 3", "line 2 has 3 columns, but line 1 has 2"),
        ("1 2 1,500|2 3 7", "may mark decimals or thousands"),
        ("1;2;1.500|2;3;7", "may mark decimals or thousands"),
        ("1;2;1.500|2;3;7,5", "line 2 has a comma in a number, but line 1 has a point"),
        (
            "1 2 1|2 3 1||2 1 1.5",
            "line 4 gives the edge 2 1 the weight 1.5, but line 1 gives it 1.",
        ),
        ("0 1 1|1 0 0|1 0 0", "adjacency matrix"),
        (",0,1,2|0,0,1,1|1,1,0,1|2,1,1,0", "adjacency matrix"),
        ("0 1 1 0|1 0 0 0|1 0 0 1|0 0 1 0", "adjacency matrix"),
        (b"%%MatrixMarket matrix coordinate real \xff\n2 2 0", "a matrix of the kind"),
        ("source,target", "line 1 has no edges below it"),
        ("7|1 2", "single number"),
        ("1|1|1", "line 2 has 1 column"),
        ("3 50|10 20|30 5|7 9", "a knapsack of 3 items"),
        ("3 25|10 20|30 5|7 9", "a knapsack of 3 items"),
        ("profit,weight|1,2|3,4", "starts a knapsack"),
        ("p edge 1 0", "fewer than 2 vertices"),
        ("0", "fewer than 2 vertices"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(read_graph, text, weighted=True)


def _spellings(rng, n, edges):
    """Yield one weighted graph in every format, each time with its edges listed differently."""

    def rows(form, shift=0):
        listed = [*edges, *rng.sample(edges, 3), (2, 2, 9)]
        rng.shuffle(listed)
        texts = []
        for index, (*ends, weight) in enumerate(listed):
            u, v = (end - shift for end in rng.sample(ends, 2))
            spelled = rng.choice(["{}", "{:.4f}", "{:e}"]).format(weight)
            texts.append(form.format(u, v, spelled, index))
        return "\n".join(texts)

    m = len(edges) + 4
    yield f"c x\np edge {n} {m}\n" + rows("e {} {} {}")
    yield f"{MARKET} real general\n{n} {n} {m}\n" + rows("{} {} {}")
    yield f"{MARKET[1:]} real symmetric\n% {n} {n} {m}\n" + rows("{} {} {}")
    yield f"{n} {m}\n" + rows("{} {} {}")
    yield "0\n" + rows("{} {} {}")
    yield "# x\n" + rows("{}\t{}\t{}\t", shift=1)
    yield ",source,target,weight\n" + rows('{3},"{0}.0",{1},{2}', shift=1)
    yield "from;to;weight\n" + rows("{};{};{};").replace(".", ",")


@pytest.mark.parametrize("seed", range(12))
def test_every_format_gives_one_digest(file, monkeypatch, seed):
    monkeypatch.setattr(chunks, "_CHUNK_BYTES", 301)
    rng = random.Random(seed)
    n = rng.randint(6, 40)
    pairs = {(1, n), (1, 2), (2, 3)} | {
        tuple(sorted(rng.sample(range(1, n + 1), 2))) for _ in range(3 * n)
    }
    edges = [(u, v, rng.randint(-40, 40) / 8) for u, v in sorted(pairs)]
    digests = set()
    for text in _spellings(rng, n, edges):
        text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
        data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))
        graph = read_graph(file(rng.choice([data, gzip.compress(data)])), weighted=True)
        weights = (graph.weights.units / graph.weights.scale).tolist()
        assert [(*e, w) for e, w in zip((graph.edges + 1).tolist(), weights, strict=True)] == edges
        digests.add(graph.digest)
    assert len(digests) == 1


@pytest.mark.parametrize(
    ("name", "n", "m"),
    [("G1", 800, 19176), ("example_graph0", 450, 17827), ("email-Eu-core", 1005, 16064)],
)
def test_the_examples_of_ioh(name, n, m):
    package = Path(importlib.util.find_spec("ioh").origin).parent
    graph = read_graph(package / "static" / "example_graphs" / name)
    assert (graph.n, len(graph.edges)) == (n, m)
