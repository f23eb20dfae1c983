"""`vertices`, `neighbours` and `distance`."""

import pytest

import cobra

BEACONS = """
PARAM edges = ""
LET steps = distance(edges)
SECRET x : vertices(edges)
EXPERIMENT listen(v : vertices(edges)) OBSERVE steps[v, x]
"""


def game_on(tmp_path, edges, text=BEACONS):
    (tmp_path / "edges").write_bytes(edges if isinstance(edges, bytes) else edges.encode())
    return cobra.parse(text, {"edges": str(tmp_path / "edges")})


def test_a_grid_of_60_vertices_has_a_metric_basis_of_two(tmp_path):
    edges = [f"{v} {v + 1}" for v in range(60) if v % 10 < 9] + [f"{v} {v + 10}" for v in range(50)]
    design = cobra.design(game_on(tmp_path, "\n".join(edges)))
    assert (design.length, design.proved) == (2, True)


@pytest.mark.parametrize(
    "edges",
    [
        "1 2\n2 3\n4 4\n",
        "# a path\n\n 1   2 \r\n2\t3\r\n4 4",
        "Source,Target\n1,2\n2, 3\n4,4\n,\n",
        'sep=;\nleft;right\n"1";"2"\n2;3\n3;2\n4;4\n',
        "1\t2\n2\t3\n4\t4\n".encode("utf-16"),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_graph(edges, tmp_path):
    text = """
        PARAM edges = ""
        SECRET x : vertices(edges)
        CONSTRAINT x in neighbours(edges)[2] or distance(edges)[1, x] < 0
        CONSTRAINT distance(edges, "directed")[1, 3] == 2 and distance(edges, "directed")[3, 1] < 0
        EXPERIMENT look OBSERVE x"""
    strategy = cobra.solve(game_on(tmp_path, edges, text)).strategy
    assert list(strategy.branches) == ["1", "3", "4"]


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ("a b\nb c 2.5", "no weight"),
        ('a b\n"b c', "quote"),
        ("a b\nRoads", "title"),
        ("from,to\nvon,nach\na,b", "heading"),
    ],
)
def test_a_bad_line_is_named(edges, cause, tmp_path):
    with pytest.raises(cobra.InputError, match=cause) as raised:
        game_on(tmp_path, edges)
    assert raised.value.place.line == 2


def test_bisecting_a_history_with_merges():
    assert cobra.solve(cobra.load("bisect"), "worst").upper_bound == 4
