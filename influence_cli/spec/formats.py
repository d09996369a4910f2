"""The network file formats that a spec can name, and how each is recognized."""

from typing import NamedTuple


class Format(NamedTuple):
    """`reader` is "module.function" in `influence_cli.readers`.

    It takes the file's text, its name, and a `Weighing` if weights were asked for.
    """

    reader: str
    signature: str = ""  # a pattern that shows the format in a file's first lines
    suffixes: tuple[str, ...] = ()  # tried where no signature matches


# Signatures are tried in this order. One reader serves both XML formats, and tells them apart itself.
TEXT_FORMATS = {
    "edgelist": Format("edgelist.read_edgelist"),
    "mtx": Format("matrix_market.read_matrix_market", r"^[ \t]*%+[ \t]*MatrixMarket", (".mtx",)),
    "graphml": Format("markup.read_markup", r"\A\s*<(\?xml|!--|!doctype|graphml|gexf|html)", (".graphml",)),
    "gexf": Format("markup.read_markup", suffixes=(".gexf",)),
    "pajek": Format("pajek.read_pajek", r"^[ \t]*\*(vertices[ \t]+[0-9]|network\b)", (".paj",)),
    "gml": Format("gml.read_gml", r"""(^[ \t]*|["0-9][ \t])graph\s*\[""", (".gml",)),
}
FORMATS = (*TEXT_FORMATS, "npz")
