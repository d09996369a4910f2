"""Observations from a table: adoption times (`node, time`), or states (`node, time, state`)."""

from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.data import controls, doubts, runs
from influence_cli.inference.data.columns import runs_in, states_in, times_in
from influence_cli.inference.data.contact_clock import on_contacts
from influence_cli.inference.data.matching import match
from influence_cli.inference.data.observations import MISSING, OFF, ON, TIME, Control, Observations, Span
from influence_cli.inference.data.remarks import Remarks
from influence_cli.inference.data.span import observed_span
from influence_cli.networks.labels import as_labels, some
from influence_cli.numerics.arrays import Array
from influence_cli.readers import Loaded
from influence_cli.readers.messages import counted
from influence_cli.readers.nodes.records import LABEL_TITLES, read_records
from influence_cli.readers.table.columns import Column
from influence_cli.readers.table.fields import plain_title
from influence_cli.spec.contacts import has_contacts
from influence_cli.spec.fit import DataColumns, Fit
from influence_cli.spec.model import Spec
from influence_cli.text.decoding import quote

_MOST_NODE_STEPS = 10**9


class ObservedTable:
    """A table of adoption times or states. Making one reads it, and finds its nodes in the network."""

    def __init__(self, spec: Spec, keys: Fit, remarks: Remarks) -> None:
        self._spec, self._keys, self._remarks = spec, keys, remarks
        named = keys.columns or DataColumns()
        titles = {role: getattr(named, role) or role for role in ("time", "state", "run")}
        required = [title for role, title in titles.items() if role == "time" or getattr(named, role)]
        optional = [*titles.values(), *(name for name in controls.control_names(keys) if name != TIME)]
        records = self._records = read_records(
            Path(keys.data) if isinstance(keys.data, str) else keys.data,
            node=named.node,
            required=required,
            optional=[title for title in dict.fromkeys(optional) if title not in required],
            within=getattr(spec.network, "within", None),
            name="fit.data",
        )
        self._name = records.name
        remarks.notes += records.notes
        if named.node is None and plain_title(records.nodes.title) not in LABEL_TITLES:
            self._remarks.note(f"the nodes' labels are taken from column {quote(records.nodes.title)}")

        time, state, run = (records.columns.get(title) for title in titles.values())
        assert time is not None
        self._refuse_second_uses(time, state)
        self._states = None if state is None else states_in(state)
        never = keys.never if state is None else None
        takes_any_time = spec.time.continuous or has_contacts(spec.network)
        self._written = self._times = times_in(time, takes_any_time, may_be_never=state is None, never=never)
        self._run_names, self._run_of_row = runs_in(run, len(records))
        self._labels = records.nodes
        self.match = match(spec, self._labels_for, self._name, remarks)
        if has_contacts(spec.network):
            self._times = on_contacts(time, self._written, self.match.experiment, self._name, remarks)
        self._clock = self._times.clock

    def observations(self) -> Observations:
        """Check the rows against each other, and lay out each run."""
        times = np.unique(self._times.values[np.isfinite(self._times.values)])
        if not len(times):
            raise InputError(
                f"{self._name}: has no times, so no node ever adopts, and there is nothing to fit"
            )
        start, end = observed_span(self._keys, self._clock, times[0], times[-1], self._name)
        self._tell_about_times(times, start, end)

        by_run = self._sorted_rows()
        spans = [
            self._span(name, rows, start, end) for name, rows in zip(self._run_names, by_run, strict=True)
        ]
        found, values = self._controls(start, end)
        if not self._clock.continuous or TIME in controls.control_names(self._keys):
            self._check_size(spans)
        self._tell_about_absent_nodes(by_run, values)
        self._tell_about_staggered_runs(by_run)
        if self._spec.response.permanent:
            for span, rows in zip(spans, by_run, strict=True):
                self._refuse_turning_off(rows.take((span.start <= rows.times) & (rows.times <= span.end)))

        lay_out = runs.changes if self._clock.continuous else runs.step_states
        laid_out = [
            lay_out(span, rows, values, start)
            for span, rows in zip(spans, by_run, strict=True)
            if span.start < span.end
        ]
        if not laid_out:
            raise InputError(f"{self._name}: there is nothing to fit, since no run is observed at two times")
        return Observations(self._name, laid_out, self.match.labels, self._clock, found, self.match.added)

    def _refuse_second_uses(self, time: Column, state: Column | None) -> None:
        outcomes = [column.title for column in (time, state) if column is not None]
        if self._records.nodes.title in outcomes:
            raise InputError(
                f"{self._name}: has no column 'node'; name that of the labels with fit.columns.node"
            )
        for name in controls.control_names(self._keys):
            if (
                name != TIME
                and name in self._records.columns
                and self._records.columns[name].title in outcomes
            ):
                raise InputError(
                    f"fit.controls: '{name}' holds what the fit is to explain, so it cannot be a control. "
                    "For an offset at each time, write 'time'"
                )

    def _labels_for(self, loaded: Loaded) -> Array:
        self._labels = self._records.labels_as_in(loaded.network.labels, loaded.aliases)
        return as_labels(self._labels.texts)

    def _sorted_rows(self) -> list[runs.Rows]:
        """The rows of each run. A node may have one adoption time in a run, and one state at a time."""
        distinct_times, rank = np.unique(self._written.values, return_inverse=True)
        key = self._run_of_row.astype(np.int64) * len(self._labels.texts) + self._labels.codes
        if self._states is not None:
            key = np.unique(key, return_inverse=True)[1] if key.max() >= 2**31 else key
            key = key * len(distinct_times) + rank[self._times.codes]
        order = np.argsort(key, kind="stable")
        repeats = np.flatnonzero(np.diff(key[order]) == 0)
        if len(repeats):
            first = repeats[order[repeats + 1].argmin()]
            raise self._repeated(int(order[first]), int(order[first + 1]))

        nodes = self.match.nodes[self._labels.codes[order]]
        states = None if self._states is None else self._states[order]
        rows = runs.Rows(order, nodes, self._times.values[self._times.codes[order]], states).take(nodes >= 0)
        firsts = np.searchsorted(self._run_of_row[rows.places], np.arange(len(self._run_names) + 1))
        return [rows.take(slice(firsts[run], firsts[run + 1])) for run in range(len(self._run_names))]

    def _repeated(self, earlier: int, later: int) -> InputError:
        label, line = self._label_in(later), self._records.finder.line_of(earlier)
        advice = "To tell several runs apart, add a column 'run', or name yours with fit.columns.run"
        if self._states is None:
            return self._records.error(
                later,
                f"node {label} has an adoption time already, on line {line}. If the rows are states at "
                f"several times, name their column with fit.columns.state. {advice}",
            )
        time = self._time_in(later)
        return self._records.error(
            later, f"node {label} has a state at time {time} already, on line {line}. {advice}"
        )

    def _refuse_turning_off(self, rows: runs.Rows) -> None:
        if rows.states is None:
            return
        known = rows.take(rows.states != MISSING)
        states = rows.states[rows.states != MISSING]
        turns_off = (np.diff(known.nodes) == 0) & (states[:-1] == ON) & (states[1:] == OFF)
        if turns_off.any():
            row = int(known.places[1:][turns_off].min())
            time = self._time_in(row)
            raise self._records.error(
                row,
                f"node {self._label_in(row)} turns off at time {time}, but under a permanent rule it cannot. "
                "Correct the data, or fit a rule that is not permanent",
            )

    def _span(self, name: str, rows: runs.Rows, start: float, end: float) -> Span:
        """The span of a run. Rows of states show where it begins, and in discrete time where it ends."""
        if rows.states is not None and len(rows.times) and len(self._run_names) > 1:
            start = max(start, rows.times.min())
            if not self._clock.continuous:
                end = min(end, rows.times.max())
        return Span(name, self.match.network, start, end)

    def _controls(self, start: float, end: float) -> tuple[tuple[Control, ...], list[runs.ControlValues]]:
        found, values = [], []
        for name in controls.control_names(self._keys):
            if name == TIME:
                control, source = controls.of_time(self._clock, start, end), runs.ControlValues()
            elif name in self._records.columns:
                is_needed = np.ones((), bool) if self._states is None else self._states != MISSING
                control, of_rows = controls.of_column(name, self._records.columns[name], is_needed)
                source = runs.ControlValues(of_rows=of_rows)
            else:
                control, of_nodes = controls.of_nodes(
                    name, self.match.experiment, self._name, self._records.header
                )
                source = runs.ControlValues(of_nodes=of_nodes)
            found.append(control)
            values.append(source)
        return tuple(found), values

    def _check_size(self, spans: list[Span]) -> None:
        steps = sum(max(span.end - span.start, 0) for span in spans)
        if steps * len(self.match.labels) > _MOST_NODE_STEPS:
            raise InputError(
                f"{self._name}: {counted(len(self.match.labels), 'node')} over {self._clock.length(steps)} "
                "are too many to count. Count time in a larger unit, or set time.continuous = true. If the "
                'last time is a code for "never", give it as fit.never'
            )

    def _tell_about_times(self, times: Array, start: float, end: float) -> None:
        never, is_adoption = self._keys.never, self._states is None
        if never is not None and not is_adoption:
            self._remarks.note("it has a column of states, so fit.never has no effect")
        elif never is not None and not self._times.has_never_code:
            self._remarks.note(f"no row has the time {never}, so fit.never has no effect")
        if is_adoption:
            written, first, last = self._written, self._clock.written(start), self._clock.written(end)
            for doubt in doubts.about_never(written.values[written.codes], first, last, written.clock):
                self._remarks.doubt(doubt)
        earliest, latest = self._clock.limits
        if times[0] < earliest and self._keys.start is None:
            self._remarks.note(f"it is used only from {self._clock.show(start)} on, when the contacts begin")
        if times[-1] > latest and self._keys.end is None:
            self._remarks.note(f"it is used only up to {self._clock.show(end)}, when the contacts end")
        spacing = 1 if self._clock.continuous else doubts.spacing(times)
        if spacing > 1 and self._clock.windows:
            problem = (
                f"all its times differ by multiples of {spacing} windows, but one window is a step. If the "
                f"nodes were observed only so often, make network.window {spacing} times as long"
            )
        elif spacing > 1:
            problem = (
                f"all its times differ by multiples of {spacing}, but one "
                f"{'day' if self._clock.has_dates else 'unit'} is a step. If the nodes were observed only so "
                "often, number the observations 0, 1, 2, …"
            )
        else:
            return
        if not is_adoption:
            raise InputError(f"{self._name}: {problem}")
        self._remarks.note(problem)

    def _tell_about_absent_nodes(self, by_run: list[runs.Rows], values: list[runs.ControlValues]) -> None:
        labels = self.match.labels
        absent = [np.delete(labels, rows.nodes) for rows in by_run]
        examples = next(filter(len, absent), None)
        if examples is not None:
            together = " in all runs together" if len(by_run) > 1 else ""
            who = f"{sum(map(len, absent)):,}{together} ({some(examples)})"
            if self._states is not None:
                self._remarks.note(
                    f"nodes of the network that have no row, so that their states are missing: {who}"
                )
            elif any(each.of_rows is not None for each in values):
                raise InputError(
                    f"{self._name}: a column of it is a control, so every node needs a row, with an empty "
                    "time if it never adopts; or give that column in network.node_table. Nodes without a "
                    f"row: {who}"
                )
            else:
                self._remarks.note(
                    f"nodes of the network that have no row, and are taken never to adopt: {who}"
                )

    def _tell_about_staggered_runs(self, by_run: list[runs.Rows]) -> None:
        """Note runs that begin at different times but share a span, which may then be too long for some."""
        firsts = {rows.times.min() for rows in by_run if len(rows.times)} - {np.inf}
        if len(firsts) > 1 and (self._states is None or self._clock.continuous):
            shared = "from one start to one end" if self._states is None else "until the same end"
            self._remarks.note(
                f"the first times of its runs range from {self._clock.show(min(firsts))} to "
                f"{self._clock.show(max(firsts))}, but all runs are taken to be observed {shared}. If each "
                "has its own span, count its times from its own start"
            )

    def _time_in(self, row: int) -> str:
        return self._written.clock.show(self._written.values[self._written.codes[row]])

    def _label_in(self, row: int) -> str:
        return quote(self._labels.texts[self._labels.codes[row]])
