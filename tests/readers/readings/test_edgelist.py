import numpy as np
import pytest

from influence_cli.errors import InputError
from influence_cli.readers.table import rows as table_rows


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 30\n30 4000",
        "  1   2 \n\n2\t30\t\n30 4000\n\n",
        "1, 2\n2, 30\n30, 4000\n",
        "1;2;0,5\n2;30;1,5\n30;4000;2\n",
        "1 2 0,5\n2 30 1,5\n30 4000 2,5\n",
        "1|2\n2|30\n30|4000\n",
        ",1,2,\n,2,30,\n,,,\n,30,4000,\n",
        "# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2 30\n#5\t6\n30\t4000\n",
        "% sym posweighted\n% 3 4 4\n1 2\t5\t1082\n2 30\t1\t1083\n30 4000\t1\t1084\n",
        "# source, target, weight\n1,2,7\n2,30,7\n30,4000,7\n",
        "Weight,TARGET,Source\n9,2,1\n9,30,2\n9,4000,30\n",
        "My network\n1 2\n2 30\n30 4000\n",
        "Edges from here to there\n1 2\n2 30\n30 4000\n",
        "Survey 2020,,\n,,\nsource,target,\n1,2,\n2,30,\n30,4000,\n",
        "Survey, spring\n\nego,alter\n1,2\n2,30\n30,4000\n",
        "sep=;\nsource;target\n1;2\n2;30\nsource;target\n30;4000\n",
        "u v\n1 2\n2 30\n30 4000\n",
        "id,ego,alter\n7,1,2\n8,2,30\n9,30,4000\n",
        ",0,1\n0,1,2\n1,2,30\n2,30,4000\n",
        '"from" "to"\n"1" 1 2\n"2" 2 30\n"3" 30 4000\n',
        '"V1" "V2"\n"1" 1 2\n"2" 2 30\n"3" 30 4000\n',
        "1 2 {}\n2 30 {'weight': 2, 'kind': 'a b'}\n30 4000 {}\n",
        "1 2 # first\n2 30\n30 4000\n",
        "1.0,2\n2.0,30\n30.0,4e+03\n",
        "1.000000000000000000e+00 2\n2 3.000000000000000000e+01\n30 4000\n",
        "1;2\n2;30\n30;4.000\n",
        'source,target,remark\n1,2,"two\n5,6,lines"\n2,30\n30,4000,\n',
    ],
)
def test_integer_dialects(read, text):
    network = read(text).network
    assert network.labels.dtype == np.int64
    assert network.labels.tolist() == [1, 2, 30, 4000]
    assert (network.undirected.tolist(), len(network.directed)) == ([[0, 1], [1, 2], [2, 3]], 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        'Source,Target\r\n"Núñez, J ""Pepe""",Al Li\r\nAl\xa0Li ,O\'Hara\r\n',
        'Friends\n\nTarget;Source\nAl Li; "Núñez, J ""Pepe""" \nO\'Hara;Al Li\n',
        'Núñez, J "Pepe"\tAl Li\nAl Li\tO\'Hara\n',
        '"Núñez, J ""Pepe""" "Al Li"\n"Al Li" O\'Hara\n',
        'who,whom,times\n"Núñez, J ""Pepe""",Al Li,2\nAl Li,O\'Hara,3\n',
        'person1,person2\n"Núñez, J ""Pepe""",Al Li\nAl Li,O\'Hara\n',
    ],
)
def test_named_dialects(read, text, encoding):
    network = read(text.encode(encoding)).network
    assert network.labels.tolist() == ["Al Li", 'Núñez, J "Pepe"', "O'Hara"]
    assert network.undirected.tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("007 7\n7 8\n", "007-7 7-8"),
        ("-1 5\n", "-1-5"),
        ("9223372036854775807 1\n", "1-9223372036854775807"),
        ("9223372036854775808 99\n", "9223372036854775808-99"),
        ("a b\nb b\n1 2\n", "1-2 a-b"),
        ("a 1\n1 2\n", "1-2 1-a"),
        ("node1,node2\nnode2,node3\n", "node1-node2 node2-node3"),
        ("Zoë,a\nZoe\u0308,b\n", "Zoë-a Zoë-b"),
        ("[bold],$x$\n=1+1,$x$\n", "$x$-=1+1 $x$-[bold]"),
        ("source,target\n#a,#b\n# remark, ignored\n#b,c\n", "#a-#b #b-c"),
        ("a b\nb c\nc d\nfrom to\n", "a-b b-c c-d from-to"),
        ("# Directed graph (each pair once)\n2 1\n", "2>1"),
        ("# Undirected graph\n2 1\n", "1-2"),
        ("# directed: false\n2 1\n", "1-2"),
        ("# Directed by A. Smithee\n2 1\n", "1-2"),
        ("# Directed, weighted\n2 1\n", "2>1"),
        ("% weighted directed\n2 1\n", "2>1"),
        ("# Mail at an institute (directed, 2 nodes)\n2 1\n", "2>1"),
        ("# This is a directed network.\n2 1\n", "2>1"),
        ("# not directed\n2 1\n", "1-2"),
        ("# Originally directed, weighted\n2 1\n", "1-2"),
        ("# A film, directed by nobody\n2 1\n", "1-2"),
        ("b -> a\nb -- c\n", "b-c b>a"),
        ("(0, 1) (0, 0) {}\n", "(0, 0)-(0, 1)"),
        ("(0, 0),(0, 1)\n(0, 1),(1, 1)\n", "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ("((0, 0), (0, 1))\n", "(0, 0)-(0, 1)"),
        ("('a', 'b, c', 2.5)\n('a', \"O'Hara\", 1)\n", "O'Hara-a a-b, c"),
        ("[(0, 1), (1, 2)]", "0-1 1-2"),
        ("[(0, 1),\n (1, np.int64(2))]", "0-1 1-2"),
        ("(a),(b)\n", "(a)-(b)"),
        ("1,000\t2\n2,500\t2\n", "2-1000 2-2500"),
        ("% asym unweighted\n2 1\n", "2>1"),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", "L1-R1 L1-R2 L2-R1"),
        ("Source,Target,Type\nb,a,Directed\nc,b,undirected\n", "b-c b>a"),
        ("Source,Target,Type\nb,a,friend\n", "a-b"),
        ("1 2 1\n2 3 1\n3 1 1\n", "1-2 1-3 2-3"),
        ("0 1 5\n1 0 5\n1 2 7\n", "0-1 1-2"),
    ],
)
def test_labels_and_declared_direction(read, links, text, expected):
    assert links(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 2 0.5\n", "ignored column 3"),
        ("source,target,Weight\na,b,2\n", "ignored column 'Weight'"),
        ("A title\nsource,target\na,b\n", "skipped line 1 as a title: 'A title'"),
        ("ego,alter\n1,2\n", "sources in column 'ego'"),
        ("#tag,2\n1,2\n2,3\n", "line 1 is skipped as a comment"),
        ("u v\nv w\n", "read as an edge, as 'v' is also a label"),
        ("from to\nto be\n", "read as a header, though 'to' is also a label"),
        ("1 2\n#5 6\n2 3\n", "line 2 is skipped as a comment"),
        ("1.0 2.0\n", "'1.0' as 1"),
        ("% sym\n% 1 9 9\n1 2\n", "announces 9 nodes; the edges name 2"),
    ],
)
def test_notes(read, text, note):
    [only] = read(text).notes
    assert note in only


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no edges"),
        ("source,target\n", "line 1: there are no edges"),
        ("1\n2\n", "line 1: expected the two ends"),
        ("1 2\n3 4\n5", "line 3: expected 2 columns but found 1"),
        ("1 2 3 4\n2 3\n3 4\n", "line 1: expected 2 columns but found 4"),
        ("source,target\nLi, Al,b\n", "line 2: expected 2 columns but found 3"),
        ("Al Li Bo Wu\nBo Wu Cy Ng\n", "line 1: cannot tell which words"),
        ("source,target\n1,2\n3,\n", "line 3: expected a source and a target"),
        ("1,2\n3,NA\n", "line 2: 'NA' stands for a missing end"),
        ("1,2\n3,1.23457E+11\n", "line 2: .* spreadsheet has rounded"),
        ('source,target\n"a,b\n"c",d\n', "line 2: unpaired quote"),
        ("a b\n#tag b\n", "line 2: is this a comment or an edge"),
        ("#tag b\na b\n", "line 1: is this a comment or an edge"),
        ("source,target,type\na,b,directed\nb,c,\n", "line 3: '' should be Directed"),
        ("source,from,target\na,b,c\n", "line 1: columns 'source' and 'from'"),
        ("#DIV/0!,2,5\n1,2,3\n2,3,4\n", "line 1: '#DIV/0!' stands for a missing label"),
        ("#N/A\t#REF!\n1\t2\n", "line 1: '#N/A' stands for a missing label"),
        ("source,target\na,b\n#NAME?,b\n", "line 3: '#NAME.' stands for a missing label"),
        ("sender,receiver\n", "line 1: there are no edges"),
        ("ego,alter\n-,-\n1,2\n2,3\n", "line 2: '-' stands for a missing end"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("spread", [1, 10**15])
@pytest.mark.parametrize("tail", ["", '"3" 5\n', "3 x\n"])
def test_blocks_join_up_with_the_row_reader(read, monkeypatch, spread, tail):
    monkeypatch.setattr(table_rows, "BLOCK", 64)
    pairs = (np.random.default_rng(0).integers(200, size=(300, 2)) * spread).tolist()
    text = "".join(f"{u} {v}\n" for u, v in pairs) + tail
    network = read(text, directed=True, simple=False).network
    rows = sorted(line.replace('"', "").split() for line in text.splitlines())
    assert sorted(network.labels[network.directed].astype(str).tolist()) == rows


def test_line_numbers_survive_the_fast_path(read, monkeypatch):
    monkeypatch.setattr(table_rows, "BLOCK", 64)
    with pytest.raises(InputError, match="line 901: expected 2 columns"):
        read("1 2\n\n# remark\n" * 300 + "3\n")
