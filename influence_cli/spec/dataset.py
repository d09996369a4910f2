"""`Dataset`: what a declaration in `spec/datasets.py` says of one array in a result."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from influence_cli.spec.dimensions import REPLICATE, Dimension, Extent
from influence_cli.spec.keys import SpecKeys


class Storage(NamedTuple):
    """How the values of a dataset are kept."""

    dtype: str  # NumPy's name for their type
    packed_bytes: float  # what one takes after compression, roughly. It serves the forecast of the disk


class Need(NamedTuple):
    """A condition on the spec. A user who lacks the dataset is told to run again with `key` = `value`."""

    key: str
    value: str
    is_met: Callable[[SpecKeys], bool]


@dataclass(frozen=True)
class Dataset:
    """One array of a result. Its dimensions are the swept axes, and then `dimensions`.

    If those of an engine's dataset do not begin with `REPLICATE`, it holds counts along one dimension, summed
    over the replicates.
    """

    name: str
    dimensions: tuple[Dimension, ...]
    storage: Storage | Callable[[Extent], Storage]
    meaning: str  # the file has it as the attribute `long_name`
    _: KW_ONLY
    release: int  # the first that wrote it. Releases are counted from 1
    needs: tuple[Need, ...] = ()  # a result holds it if all are met. The last is the key that asks for it
    codes: tuple[int, ...] = ()  # the values that stand for "none", and are no measurement
    blank: float | None = None  # what it holds where the engine gives nothing. None: the engine must give it
    is_from_engine: bool = True  # otherwise it is known before the runs start, and is written whole

    @property
    def is_pooled(self) -> bool:
        """Is it a sum over the replicates of a cell?"""
        return self.dimensions[0] != REPLICATE

    @property
    def names(self) -> set[str]:
        """The names that it takes up in a result: its own, and those of its dimensions."""
        return {self.name, *(dimension.name for dimension in self.dimensions)}

    def storage_for(self, extent: Extent) -> Storage:
        """How it is kept in a result of this extent."""
        return self.storage if isinstance(self.storage, Storage) else self.storage(extent)

    def unmet_needs(self, spec: SpecKeys) -> list[Need]:
        """What the spec would have to say for its result to hold the dataset."""
        return [need for need in self.needs if not need.is_met(spec)]
