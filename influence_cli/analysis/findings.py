"""`influence analyze`: fixed points at a point, bifurcations along a range, and their curves over two."""

from influence_cli.analysis import notes, problems, report
from influence_cli.analysis.at_point import portrait_of
from influence_cli.analysis.curves import Curves, Line, over_two_ranges
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.end_states import end_state
from influence_cli.analysis.report import Report
from influence_cli.analysis.subject import Subject
from influence_cli.analysis.takeoff import takeoff_of
from influence_cli.spec.model import Spec
from influence_cli.spec.queries import engine_of

_DOUBLINGS_ALONG_ONE_RANGE, _DOUBLINGS_OVER_TWO = 6, 3
_MOST_END_STATES = 21


class Analysis:
    """The analysis of one spec. It asks the solvers, and has `report` and `notes` word their answers.

    Making one checks the spec and reads its files. The work is done by `findings` or `curves`.
    """

    def __init__(self, spec: Spec) -> None:
        self.subject = Subject(spec)
        self.title = engine_of(self.subject.spec).title
        self.diagram: Diagram | None = None  # once one range has been analyzed
        self.problems: list[str] = []  # where something could not be followed
        self.lines: dict[tuple[str, int], list[Line]] = {}  # once two have
        self._diagrams: list[Diagram] = []
        self._notes = list(notes.on_subject(self.subject))

    def findings(self, depth: int | None = None) -> Report:
        """All that is found, as plain data for JSON. `depth` is how many doublings to look for."""
        subject = self.subject
        if not subject.ranges:
            found = self._at_point()
        elif len(subject.ranges) == 1:
            found = self._along_range(depth or _DOUBLINGS_ALONG_ONE_RANGE)
        else:
            depth = depth or _DOUBLINGS_OVER_TWO
            found = report.of_curves(subject, self._over_two_ranges(depth), depth)
        has_doublings = any(found.get("doublings", ())) or any(found.get("curves", ()))
        self._notes += notes.on_search(subject, self._diagrams, has_doublings)

        takeoff = takeoff_of(subject, self.diagram)
        if takeoff:
            self._notes += notes.on_takeoff(takeoff)
            self.problems += problems.of_takeoff(takeoff)
        all_notes = list(dict.fromkeys([*self._notes, *problems.abridged(self.problems)]))
        return found | {"takeoff": report.of_takeoff(takeoff), "notes": all_notes}

    def curves(self, depth: int, sparingly: bool = False) -> dict[tuple[str, int], list[Line]]:
        """The lines of each kind of bifurcation and period, over two ranges. See `over_two_ranges`."""
        return self._over_two_ranges(depth, sparingly).lines

    def _at_point(self) -> Report:
        portrait = portrait_of(self.subject)
        self._notes += notes.on_portrait(self.subject, portrait)
        return report.of_portrait(portrait)

    def _along_range(self, depth: int) -> Report:
        subject = self.subject
        (name,) = subject.ranges
        diagram = self.diagram = Diagram(subject.family(name), depth)
        self._diagrams = [diagram]
        end_states = {}
        if diagram.is_continuum or subject.uses_final_size:
            for value in subject.some_values(name, _MOST_END_STATES):
                end_states[value] = end_state(subject, {name: value})
        self._notes += [*notes.on_diagram(diagram), *notes.on_end_states(subject, end_states.values())]
        self.problems += [*problems.of_diagram(diagram), *problems.jumps_of(diagram)]
        return report.of_diagram(diagram, end_states)

    def _over_two_ranges(self, depth: int, sparingly: bool = False) -> Curves:
        curves = over_two_ranges(self.subject, depth, sparingly)
        self.lines, self._diagrams = curves.lines, curves.diagrams
        for diagram in curves.diagrams:
            self.problems += problems.of_diagram(diagram)
        return curves
