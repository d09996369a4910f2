"""The network file formats that a spec can name, and how each is recognized."""

from typing import NamedTuple


class Format(NamedTuple):
    """`reader` is "module.function" in `influence_cli.readers`.

    It takes the file's content, its name, and the user's `Instructions`. The content is text, unless the
    format `is_binary`.
    """

    title: str
    reader: str
    signature: str = ""  # a pattern that shows the format in a file's first lines
    suffixes: tuple[str, ...] = ()  # tried where no signature matches
    keys: tuple[str, ...] = ()  # which of `columns`, `header` and `sheet` it has a use for
    is_binary: bool = False

    @property
    def is_table(self) -> bool:
        """Whether the format is a way to read rows of fields, which a sheet may hold as well as a text."""
        return "header" in self.keys and not self.is_binary


_TABLE = ("columns", "header")

# Signatures are tried in this order. One reader serves both XML formats, and tells them apart itself.
FORMATS = {
    "edgelist": Format("edge list", "readings.edge_list.read.read_edge_list", keys=_TABLE),
    "matrix": Format("adjacency matrix", "readings.matrix.read.read_matrix", keys=("header",)),
    "incidence": Format("incidence matrix", "readings.matrix.read.read_incidence", keys=("header",)),
    "adjlist": Format(
        "adjacency list", "readings.adjacency_list.read_adjacency_list", "", (".adjlist",), ("header",)
    ),
    "survey": Format("survey of nominations", "readings.survey.read_survey", keys=_TABLE),
    "sif": Format("Cytoscape SIF", "readings.sif.read_sif", "", (".sif",), ("header",)),
    "tgf": Format("Trivial Graph Format", "readings.tgf.read_tgf", suffixes=(".tgf",)),
    "mtx": Format(
        "Matrix Market", "formats.matrix_market.read_matrix_market", r"^[ \t]*%+[ \t]*MatrixMarket", (".mtx",)
    ),
    "gexf": Format(
        "GEXF", "formats.graphml_gexf.read_markup", r"\A\s*+(?=<)[^\0]{0,2000}?<(\w+:)?gexf\b", (".gexf",)
    ),
    "graphml": Format(
        "GraphML",
        "formats.graphml_gexf.read_markup",
        r"\A\s*<(\?xml|!--|!doctype|graphml|html)",
        (".graphml",),
    ),
    "json": Format(
        "node-link JSON", "formats.node_link.read_json", r'\A\s*+(\{\s*+["}]|\[\s*+\{|\[[ \t]*+\n\s*+\[)'
    ),
    "dl": Format(
        "UCINET DL", "formats.ucinet.read_dl", r'\A[\s"]*+dl[\s,;"]++(n[rcm]?\s*+[=\s]\s*+[0-9]|format\b)'
    ),
    "pajek": Format(
        "Pajek", "formats.pajek.read_pajek", r"^[ \t]*\*(vertices[ \t]+[0-9]|network\b)", (".paj",)
    ),
    "gml": Format("GML", "formats.gml.read_gml", r"""(^[ \t]*|["0-9][ \t])graph\s*\[""", (".gml",)),
    "npz": Format("SciPy sparse matrix", "formats.sparse_matrix.read_npz", is_binary=True),
    "mat": Format("MATLAB file", "formats.matlab.read_mat", keys=("columns", "sheet"), is_binary=True),
    "xlsx": Format("Excel workbook", "formats.excel.read_workbook", keys=(*_TABLE, "sheet"), is_binary=True),
}
