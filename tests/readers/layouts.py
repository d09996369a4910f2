"""A known network, written in the many layouts in which people and programs save tables."""

import csv
import io

import networkx as nx

FIRST_NAMES = ["Asha", "Bodo", "Cyra", "Dev", "Emi", "Finn", "Gao", "Hana", "Ivo", "Jun"]
LABELS = {
    "from 0": str,
    "from 1": lambda node: str(node + 1),
    "from 1001": lambda node: str(node + 1001),
    "scattered": lambda node: str((node + 1) * 7919 % 100_003),
    "codes": "p{:03}".format,
    "names": lambda node: f"{FIRST_NAMES[node % 10]} {'KLMNOPQRST'[node // 10]}",
}
# The further columns of a table, by their titles. Each makes a field from a row's number and a generator.
FURTHER = {
    "weight": lambda row, draw: draw.randint(1, 5),
    "strength": lambda row, draw: draw.randint(1, 99) / 100,
    "calls": lambda row, draw: draw.randint(1, 40),
    "stamp": lambda row, draw: 1_600_000_000 + 37 * row,
    "step": lambda row, draw: 1 + row // 3,
    "day": lambda row, draw: f"2021-03-{1 + row % 28:02}",
    "when": lambda row, draw: draw.randint(1990, 2020),
    "no": lambda row, draw: row + 1,
    "study": lambda row, draw: 7,
    "kind": lambda row, draw: draw.choice(["kin", "work", "club"]),
    "met": lambda row, draw: draw.choice(["yes", "no"]),
}
END_TITLES = [
    ("source", "target"),
    ("ego", "alter"),
    ("who", "whom"),
    ("pre", "post"),
    ("Person A", "Person B"),
]
TITLES = [[["Friendships"]], [["Table 1", "spring 2021"], []], [["# made by hand"]], [["Wave 2"], [], []]]


def known_network(draw):
    """A connected graph of 8 to 60 nodes, with labels of one of the kinds."""
    nodes, seed = draw.choice([8, 12, 20, 35, 60]), draw.randrange(10**6)
    if draw.random() < 0.5:
        graph = nx.connected_watts_strogatz_graph(nodes, 4, 0.5, seed=seed)
    else:
        graph = nx.barabasi_albert_graph(nodes, 2, seed)
    order = draw.sample(range(nodes), nodes)
    label = LABELS[draw.choice(list(LABELS))]
    shuffled = nx.Graph()
    shuffled.add_nodes_from(map(label, range(nodes)))
    shuffled.add_edges_from((label(order[u]), label(order[v])) for u, v in graph.edges)
    return shuffled


def edge_list(graph, draw):
    edges = list(graph.edges)  # sorted by source
    if draw.random() < 0.5:
        edges = [draw.sample(edge, 2) for edge in draw.sample(edges, len(edges))]
    titles = list(draw.choice(END_TITLES))
    columns = [list(ends) for ends in zip(*edges, strict=True)]
    for title in draw.sample(list(FURTHER), draw.choice([0, 1, 1, 2, 3])):
        place = draw.choice([len(columns), draw.randint(0, len(columns))])
        titles.insert(place, title)
        columns.insert(place, [FURTHER[title](row, draw) for row in range(len(edges))])
    tops = [[titles], [titles], [], [], [[len(graph), len(edges)]]]
    if "0" not in graph:  # among nodes from 0, pandas' header 0,1 is an edge like any other
        tops.append([list(range(len(titles)))])
    return draw.choice(tops) + [list(row) for row in zip(*columns, strict=True)]


def matrix(graph, draw):
    diagonal, zero = draw.choice([0, 0, "", "X", "-", "NA"]), draw.choice([0, 0, ""])
    is_half = draw.random() < 0.2
    nodes = list(graph)
    rows = [[draw.choice(["", "name"]), *nodes]]
    for at, node in enumerate(nodes):
        entries = [
            1 if other in graph[node] and not (is_half and column < at) else zero
            for column, other in enumerate(nodes)
        ]
        entries[at] = diagonal
        rows.append([node, *entries])
    margins = {
        "none": lambda at, row: row,
        "row numbers": lambda at, row: [at - 1 if at else "", *row],
        "an attribute": lambda at, row: [*row, 20 + at if at else "age"],
        "groups": lambda at, row: [["", "north", "south"][min(at, 1 + at % 2)], *row],
        "labels last": lambda at, row: [*row[1:], row[0]],
        "sums": lambda at, row: [*row, row[1:].count(1) if at else "Total"],
    }
    margin = margins[draw.choice(["none", *margins])]
    return [margin(at, row) for at, row in enumerate(rows)]


def neighbour_lists(graph, draw):
    return [[node, *graph[node]] for node in graph]


def survey(graph, draw):
    """Each person names all of their neighbours, with traits before or after the nominations."""
    width = max(degree for _, degree in graph.degree)
    stem, blank = draw.choice(["friend", "net", "q"]), draw.choice(["", "NA"])
    rows = [["id", *(f"{stem}{number + 1}" for number in range(width))]]
    rows += [[node, *graph[node]] + [blank] * (width - graph.degree[node]) for node in graph]
    for title in draw.sample(["when", "kind", "day", "study", "weight"], draw.randint(0, 2)):
        place = draw.choice([0, 1, len(rows[0])])
        for at, row in enumerate(rows):
            row.insert(place, FURTHER[title](at, draw) if at else title)
    return rows


def every_pair(graph, draw):
    titles = [*draw.choice(END_TITLES), draw.choice(["tie", "knows", "value"])]
    nodes = list(graph)[:20]
    graph.remove_nodes_from(list(graph)[20:])
    rows = [[u, v, int(graph.has_edge(u, v))] for u in nodes for v in nodes if u != v]
    if draw.random() < 0.5:
        title = draw.choice(["weight", "met", "kind", "when"])
        titles.append(title)
        rows = [[*row, FURTHER[title](at, draw)] for at, row in enumerate(rows)]
    return draw.choice([[titles], [titles], []]) + rows


LAYOUTS = [edge_list] * 6 + [matrix, matrix, neighbour_lists, survey, every_pair]


def write_some_table(draw):
    """Return the name of a layout, a text in it, and the edges that the text stands for."""
    graph, layout = known_network(draw), draw.choice(LAYOUTS)
    rows = layout(graph, draw)
    delimiter = draw.choice(",,;\t ")
    if draw.random() < 0.25:
        rows = draw.choice(TITLES) + rows
    text = io.StringIO()
    for row in rows:
        if row and str(row[0]).startswith("#"):
            text.write(row[0] + "\n")
        else:  # between spaces, an empty field would vanish
            quoting = csv.QUOTE_NONNUMERIC if delimiter == " " and "" in row else csv.QUOTE_MINIMAL
            csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerow(row)
    return layout.__name__, text.getvalue(), {frozenset(edge) for edge in graph.edges}
