"""The data that a spec names, whatever their form."""

from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.inference.data.observations import Observations
from influence_cli.inference.data.recorded import read_result
from influence_cli.inference.data.remarks import Remarks
from influence_cli.inference.data.table import ObservedTable
from influence_cli.model import Experiment
from influence_cli.spec.model import Spec
from influence_cli.spec.networks import Given
from influence_cli.spec.reading import is_hdf5


def load_data(spec: Spec) -> tuple[Experiment, Observations, Remarks]:
    """The spec's network and rule, the observations, and remarks on how they were read."""
    keys = spec.fit
    assert keys
    remarks = Remarks(keys.data)
    unused = {name: type(getattr(spec, name))() for name in ("initial", "record")}
    spec = spec.model_copy(update={"engine": "simulation", **unused})
    if isinstance(keys.data, str) and is_hdf5(Path(keys.data)):
        experiment, observations = read_result(Path(keys.data), spec, keys, remarks)
    elif isinstance(spec.network, Given):
        table = ObservedTable(spec, keys, remarks)
        experiment, observations = table.match.experiment, table.observations()
    else:
        raise InputError(
            "network: a fit needs the edges along which the observed nodes could influence each other, and "
            'not a random network. Name their file: network = {kind = "file", path = "edges.csv"}'
        )
    return experiment, observations, remarks
