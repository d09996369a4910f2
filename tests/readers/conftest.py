import pytest

from influence_cli.readers import read_network


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a network file."""

    def read(content, name="network", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(path, **options)

    return read


@pytest.fixture
def links():
    """A loaded network's edges by label, as "a-b b>c"."""

    def links(loaded):
        network = loaded.network
        kinds = {"-": network.undirected, ">": network.directed}
        return " ".join(f"{u}{sign}{v}" for sign, pairs in kinds.items() for u, v in network.labels[pairs])

    return links


@pytest.fixture
def weighed(links):
    """A loaded network's edges with their weights, as "a-b:2 b>c:0.5"."""

    def weighed(loaded):
        weights = (repr(weight).removesuffix(".0") for weight in loaded.network.weights.tolist())
        return " ".join(f"{link}:{w}" for link, w in zip(links(loaded).split(), weights, strict=True))

    return weighed
