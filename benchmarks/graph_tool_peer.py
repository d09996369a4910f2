"""Run by the system Python, where graph-tool lives: graph_tool_peer.py JOB QUESTION.npz ANSWER.npy"""

import sys
import time

import graph_tool
import numpy as np
from graph_tool.dynamics import BinaryThresholdState, IsingGlauberState, SISState, VoterState


def seconds_per_step(graph, given):
    thresholds = graph.new_vp("double", vals=np.random.default_rng(0).random(graph.num_vertices()))
    state, steps, times = BinaryThresholdState(graph, h=thresholds, r=0), int(given["steps"]), []
    for _ in range(3):
        began = time.perf_counter()
        state.iterate_sync(steps)
        times.append(time.perf_counter() - began)
    return min(times) / steps


def seconds_per_unit(graph, given):
    """A unit of continuous time, as single updates. SIS needs so many that no probability passes 1."""
    start, nodes = graph.new_vp("int", vals=given["start"]), graph.num_vertices()
    if str(given["model"]) == "voter":
        state, visits = VoterState(graph, q=2, s=start), 1
    else:
        infection = float(given["infection"])
        visits = max(infection * graph.get_total_degrees(graph.get_vertices()).max(), 1)
        state = SISState(graph, beta=infection / visits, gamma=1 / visits, s=start)
    began = time.perf_counter()
    state.iterate_async(int(given["units"] * visits * nodes))
    return (time.perf_counter() - began) / given["units"]


def trajectory(graph, given):
    """D-F at α = 1: on where the share exceeds the on-threshold, and does not exceed the off-threshold."""

    def exceeds(name, state):
        thresholds, start = graph.new_vp("double", vals=given[name]), graph.new_vp("int", vals=state)
        dynamics = BinaryThresholdState(graph, h=thresholds, r=0, s=start)
        dynamics.iterate_sync(1)
        return dynamics.get_state().a == 1

    states = [given["start"]]
    for _ in range(int(given["steps"])):
        states.append(exceeds("on", states[-1]) & ~exceeds("off", states[-1]))
    return np.array(states, np.uint8)


def final_shares(graph, given):
    """The active share after some synchronous steps of a named model, in each of many runs from one start."""
    model, first, second = str(given["model"]), *given["parameters"]
    graph_tool.seed_rng(1)
    shares = []
    for _ in range(int(given["runs"])):
        start = graph.new_vp(
            "int", vals=2 * given["start"].astype(int) - 1 if model == "ising" else given["start"]
        )
        if model == "sis":
            dynamics = SISState(graph, beta=first, gamma=second, s=start)
        elif model == "voter":
            dynamics = VoterState(graph, q=2, r=first, s=start)
        else:
            dynamics = IsingGlauberState(graph, beta=1 / first, h=second / first, s=start)
        dynamics.iterate_sync(int(given["steps"]))
        shares.append(np.mean(dynamics.get_state().a == 1))
    return shares


if __name__ == "__main__":
    job, question, answer = sys.argv[1:]
    arrays = np.load(question)
    graph_tool.openmp_set_num_threads(1)
    network = graph_tool.Graph(directed=bool(arrays["directed"]))
    network.add_vertex(int(arrays["nodes"]))
    network.add_edge_list(arrays["edges"])
    jobs = {
        "time": seconds_per_step,
        "unit": seconds_per_unit,
        "trajectory": trajectory,
        "shares": final_shares,
    }
    np.save(answer, jobs[job](network, arrays))
