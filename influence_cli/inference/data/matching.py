"""The nodes of the data, found in the network. Those that are in no edge join it as nodes without inputs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.data.doubts import about_new_labels
from influence_cli.inference.data.remarks import Remarks
from influence_cli.model import Experiment
from influence_cli.model.ensemble import GivenNetwork
from influence_cli.networks.labels import locate, some
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers import Loaded
from influence_cli.readers.messages import counted
from influence_cli.spec.model import Spec
from influence_cli.spec.networks import Given

_LEAST_MATCH = 0.5  # of the labels of the data or of the network, whichever has fewer


class Match(NamedTuple):
    """The spec's network with the data's nodes in it."""

    experiment: Experiment
    network: GivenNetwork
    labels: Array  # of all its nodes
    nodes: Ints  # for each label of the data its node, or −1 if it lies outside the largest component
    added: int


def match(spec: Spec, labels_for: Callable[[Loaded], Array], name: str, remarks: Remarks) -> Match:
    """Find the data's nodes in the spec's network. `labels_for` gives their labels as it spells them."""
    assert isinstance(spec.network, Given)
    experiment = Experiment(spec)
    assert experiment.loaded
    wanted, labels = labels_for(experiment.loaded), _labels_of(experiment)
    nodes = locate(labels, len(labels), wanted)
    new, unobserved = wanted[nodes < 0], np.delete(labels, nodes[nodes >= 0])
    if len(wanted) - len(new) < _LEAST_MATCH * min(len(wanted), len(labels)):
        raise InputError(
            f"{name}: only {len(wanted) - len(new):,} of its {counted(len(wanted), 'node')} are in the "
            f"network. It has the labels {some(new)}, while the network has {some(unobserved)}. Spell them "
            "alike, or name the right column with fit.columns.node"
        )

    added = 0
    if len(new) and spec.network.largest_component:
        remarks.note(f"left out {counted(len(new), 'node')} outside the largest component: {some(new)}")
    elif len(new):
        remarks.note(f"nodes that are in no edge, and so have no inputs: {len(new):,} ({some(new)})")
        for doubt in about_new_labels(new, labels):
            remarks.doubt(doubt)
        experiment, added = Experiment(spec, more_nodes=new), len(new)
        labels = _labels_of(experiment)
        nodes = locate(labels, len(labels), wanted)
    network = experiment.system({}).ensemble
    assert isinstance(network, GivenNetwork)
    return Match(experiment, network, labels, nodes, added)


def _labels_of(experiment: Experiment) -> Array:
    assert experiment.loaded
    network = experiment.loaded.network
    return np.arange(network.nodes) if network.labels is None else network.labels
