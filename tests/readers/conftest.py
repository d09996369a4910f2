import re
import shlex

import pytest

from influence_cli.readers import read_network
from influence_cli.spec.reading import parse_value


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


@pytest.fixture
def offers():
    """The flags in a refusal or a doubt, as the arguments of `read_network` that each line stands for."""

    def offers(message):
        found = []
        for flags in re.findall(r": (--set .*)", message):
            keys = {}
            for setting in shlex.split(flags)[1::2]:
                key, _, value = setting.removeprefix("network.").partition("=")
                table = keys.setdefault("columns", {}) if key.startswith("columns.") else keys
                table[key.removeprefix("columns.")] = parse_value(value)
            found.append(keys)
        return found

    return offers
