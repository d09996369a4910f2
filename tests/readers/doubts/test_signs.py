"""Each sign of a misreading: files that show it, what the other reading gives, and how it is settled."""

import io
import json

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from influence_cli.errors import InputError
from influence_cli.readers import convert_network

RING = "1-2 1-5 2-3 3-4 4-5"
ROOMS = "room,ego,alter,advice\n" + "".join(
    f"{room},{room}{u},{room}{v},{int(v == u + 1)}\n"
    for room in "ab"
    for u in range(3)
    for v in range(3)
    if u != v
)


def ring(row, top=""):
    return top + "".join(row.format(u=u, v=u % 5 + 1, w=2 * u) + "\n" for u in (3, 1, 4, 2, 5))


@pytest.mark.parametrize(
    ("text", "cause", "other_reading"),
    [
        (ring("{w}0,{u},{v},x", "score,a,b,c\n"), "columns 'a' and 'b' share their values", RING),
        (ring("{u},{v},2001-01-0{u},2002-01-0{v}", "a,b,from,to\n"), "seems to hold times", RING),
        (ring("{u},{v},199{u},200{v}", "a,b,from,to\n"), "seems to hold times", RING),
        ("1,11,21\n2,11,22\n3,12,21\n4,13,23\n", "seems to number the rows", "11-21 11-22 12-21 13-23"),
        ("Al,likes,tea\nBo,likes,jam\nAl,likes,pie\n", "has only 1 value", "Al-pie Al-tea Bo-jam"),
        ("a,b,c\nb,c,d\na,d,b\nd,a,c\n", "holds the names of nodes", "a-b a-c a-d b-c b-d c-d"),
        ("id,advice,lunch\n1,2,3\n2,3,4\n3,4,1\n4,1,3\n", "all hold ids", "1>2 1>3 2>3 2>4 3>1 3>4 4>1 4>3"),
        ("1700000020 1 2\n1700000060 1 3\n1700000080 3 4\n1700000099 1 2\n", "hold times", "1-2 1-3 3-4"),
        ("1,a,b\n1,a,c\n1,a,d\n2,b,e\n2,b,f\n2,g,h\n", "columns 2 and 3 share", "a-b a-c a-d b-e b-f g-h"),
        ("who,whom\na,b\nb,c\n", "'who' and 'whom' occur nowhere else", "a-b b-c"),
        ("0,1,2\n1,2,kin\n2,3,kin\n", "pandas writes the same", "1-2 2-3"),
        ("3 2\n1 2\n3 1\n", "could count the nodes and edges", "1-2 1-3"),
        (ROOMS, "a 0 in column 'advice'", "a0-a1 a1-a2 b0-b1 b1-b2"),
        ("village,ego,alter\n7,1,2\n7,2,3\n8,1,3\n", "several groups", "7:1-7:2 7:2-7:3 8:1-8:3"),
        ("id,friend1,friend2,friend3\n1,2,98,\n2,3,,\n3,4,98,\n4,98,,\n", "no answer", "1>2 2>3 3>4"),
        (
            'from,to\nAl,"Bo; Cy"\nBo,Cy\nCy,Di\nDi,Bo\n',
            "seems to list several",
            "Al>Bo Al>Cy Bo>Cy Cy>Di Di>Bo",
        ),
        (",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0\n", "triangular", "a-b a-c b-c"),
        ("*Vertices 3\n*Matrix\n0 0 0\n1 0 0\n1 1 0\n", "triangular", "1-2 1-3 2-3"),
        ("dl n=3\ndata:\n0 1 1\n0 0 1\n0 0 0\n", "triangular", "1-2 1-3 2-3"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n2 1\n3 1\n3 2\n",
            "triangular",
            "1-2 1-3 2-3",
        ),
        ("5 6\n6 5\n6 7\n", "looks directed", "5>6 6>5 6>7"),
    ],
)
def test_a_doubt_offers_the_other_reading_and_can_be_settled(read, links, offers, text, cause, other_reading):
    loaded = read(text)
    [doubt] = loaded.doubts
    assert cause in doubt
    other, *_, confirmation = offers(doubt)
    assert links(read(text, **other)) == other_reading
    confirmed = read(text, **confirmation)
    assert links(confirmed) == links(loaded)
    assert not any(cause in doubt for doubt in confirmed.doubts)


def mat(matrix):
    data = io.BytesIO()
    scipy.io.savemat(data, {"x": matrix})
    return data.getvalue()


SIGNED = nx.Graph([(1, 2, {"weight": -1}), (2, 3, {"weight": 1})])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 2 3 4 5 6 7 8 9 1\n2 3 4 5 6 7 8 9 1 5\n", "needs a row for each edge"),
        ("0.5 1\n0.25 2\n", "seems to hold times or weights"),
        (ring("{u},196{v}", "node,time\n"), "a table of nodes"),
        ("1 2\n2 3\n3 1\n1 3\n3 2\n2 1\nx 4\n4 x\n", "a node is made of 'x'"),
        ("from,to\nBob,a\nBOB,a\n", "'BOB' and 'Bob'"),
        ("from,to\n007,a\n7,b\n", "'007' and '7'"),
        ("from,to\n2-Sep,TP53\nTP53,BRCA1\n", "turned into dates"),
        ("from,to\na,b\nb,c\nc,NA\n", "may stand for none"),
        ("from,to\n1,2\n2,3\n3,999\n", "may stand for none"),
        ("from,to\n1,2\n2,3\n3,-1\n", "may stand for none"),
        ("from,to\na,b\nb,c\nSource: own data,2021\n", "may be a remark"),
        (",12\n12,13\n13,14\n14,12\n", "'12' is also a node"),
        ("from,to\na,b\nSource,Target\nb,c\n", "the header of a second table"),
        ("a;b,c\n", "split at ';', though ',' fits too"),
        ("# Nodes: 3 Edges: 5\n1 2\n", "announces 5 edges, but 1 follow"),
        ("source,target,label\na,b,1\nb,c,0\n", "column 'label' is 0 in some"),
        (",a,b,c\na,0,1,0\nb,9,0,9\nc,1,0,0\n", "a code for no answer"),
        (",a,b,c,sex\na,0,1,0,1\nb,1,0,1,0\nc,0,1,0,0\n", "labels only a row or only a column"),
        (mat(np.arange(1, 26).reshape(5, 5) / 7), "no entry of the matrix is 0"),
        (mat(np.arange(1, 11).reshape(5, 2) / 7), "may hold coordinates"),
        (mat(nx.to_numpy_array(SIGNED)), "negative"),
        (",a,b,c\na,0,-1,0\nb,-1,0,1\nc,0,1,0\n", "negative"),
        ("from,to,sign\na,b,+\nb,c,-\n", "negative"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 -1\n", "negative"),
        (json.dumps(nx.node_link_data(SIGNED, edges="edges")), "negative"),
        *(
            ("\n".join(lines(SIGNED)), "negative")
            for lines in (nx.generate_edgelist, nx.generate_gml, nx.generate_graphml, nx.generate_gexf)
        ),
    ],
)
def test_a_doubt_names_its_cause_and_can_be_settled(read, offers, content, cause):
    [doubt] = read(content).doubts
    assert cause in doubt
    assert not read(content, **offers(doubt)[-1]).doubts


def test_a_matrix_from_python_is_judged_too():
    half = scipy.sparse.csr_array(np.triu(np.ones((3, 3)), 1))
    assert "triangular" in convert_network(half).doubts[0]
    assert not convert_network(half, directed=True).doubts


def test_hundreds_of_rows_that_give_one_edge_are_refused(read, offers):
    text = "".join(f"7,lab,u{row % 20},item{row % 13}\n" for row in range(279))
    with pytest.raises(InputError, match="279 rows give only 1 edge") as refused:
        read(text)
    assert offers(str(refused.value)) == [{"columns": {"source": 3, "target": 4}}]


def good_tables():
    rng = np.random.default_rng(0)
    karate, novel = nx.karate_club_graph(), nx.les_miserables_graph()
    yield "\n".join(nx.generate_edgelist(karate, data=["weight"]))
    yield "\n".join(nx.generate_edgelist(karate, ",", data=False))
    yield "\n".join(nx.generate_edgelist(novel, "\t", data=["weight"]))
    yield "\n".join(nx.generate_adjlist(novel))
    yield nx.to_pandas_adjacency(karate).to_csv()
    yield nx.to_pandas_edgelist(novel).to_csv()
    yield "\n".join(f"{node} {rng.integers(node)} {rng.integers(1, 9)}" for node in range(1, 60))
    yield "source,target,name1,name2\n" + "\n".join(f"{u},{v},n{u},n{v}" for u, v in karate.edges)
    ratings = np.unique(rng.integers([1, 1001], [40, 1060], (300, 2)), axis=0)
    yield "\n".join(
        f"{user}\t{item}\t{rng.integers(1, 6)}\t{rng.integers(9e8, 1e9)}" for user, item in ratings
    )


@pytest.mark.parametrize("text", list(good_tables()), ids=range(9))
def test_ordinary_tables_raise_no_doubt(read, text):
    assert read(text).doubts == ()


def test_an_offer_that_gives_an_odd_network_says_so(read):
    with pytest.raises(InputError, match=r"but suspect\): --set network.format=adjlist"):
        read("src|dst\n---+---\n1|2\n2|3\n3|4\n")
