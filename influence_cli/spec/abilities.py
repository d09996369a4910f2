"""What an engine cannot honour. Such a key is refused, never ignored, and the engines that can are named."""

from collections.abc import Callable, Iterator, Sequence

from influence_cli.spec.engines import DESIGNS, ENGINES, EngineFacts
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.queries import setting_of

Values = Callable[[str], Sequence[float]]  # all the numbers that a parameter takes


def refusals(spec: SpecKeys, values: Values) -> Iterator[str]:
    """A message for each thing that the spec asks and its engine cannot do."""
    for key, what in _beyond(ENGINES[spec.engine], spec, values):
        able = [name for name, engine in ENGINES.items() if key not in dict(_beyond(engine, spec, values))]
        yield f"{key}: the {spec.engine} engine cannot {what}; use engine {' or '.join(able)}"


def _beyond(engine: EngineFacts, spec: SpecKeys, values: Values) -> Iterator[tuple[str, str]]:
    design, rule, setting = DESIGNS[spec.design], spec.response, setting_of(spec)
    if setting.weighted and not engine.has_nodes:
        yield "network.weighted", "use weights, since it does not follow single edges"
    if design.is_fixed and any(values("rewire")) and not engine.is_random:
        yield "network.rewire", "rewire a share of the edges"
    if design.keeps_traits and any(values("resample")) and not engine.is_random:
        yield "response.resample", "give a share of the nodes new rules"
    if spec.initial.choose not in (None, "random") and not engine.has_nodes:
        yield "initial.choose", "choose its first nodes by their place, since it does not follow single nodes"
    if not engine.has_network and not rule.sees_only_phi(setting):
        yield "response", "take a rule that depends on j or k themselves, and not only on j / k"
    remembers = design.keeps_traits and rule.reads_own_state(setting) and not rule.is_sharp()
    one_share = not engine.has_network or (not engine.designs and spec.network.rewiring == "redraw")
    if remembers and one_share:
        yield (
            "design",
            (
                f"follow {spec.design} here: it has one share for all nodes, but a node's state would "
                "depend on the rule that it keeps. It can follow the P designs"
            ),
        )
