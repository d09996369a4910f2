"""Slow, plain statements of the model, which share no code with the package."""

import itertools
import math

import numpy as np
from scipy import linalg, stats


def tent(phi):
    return 1 - abs(2 * np.asarray(phi) - 1)


def mean_response(response, k, rho):
    """F_k(ρ) by its definition."""
    j = np.arange(k + 1)
    return stats.binom.pmf(j, k, np.asarray(rho)[..., None]) @ response(j / max(k, 1))


def g_and_h(response, degrees, shares, rho):
    degrees, shares = np.asarray(degrees), np.asarray(shares)
    by_degree = np.array([mean_response(response, k, rho) for k in degrees])
    return (degrees * shares) @ by_degree / (degrees @ shares), shares @ by_degree


def poisson_degrees(kavg):
    reach = 10 * math.sqrt(kavg) + 30
    degrees = np.arange(max(int(kavg - reach), 0), int(kavg + reach))
    return degrees, stats.poisson.pmf(degrees, kavg)


def philox(counter, key):
    """Philox4x32-10 on Python integers, or on uint64 arrays."""
    (c0, c1, c2, c3), (k0, k1), low = counter, key, 2**32 - 1
    for _ in range(10):
        first, second = 0xD2511F53 * c0, 0xCD9E8D57 * c2
        c0, c1, c2, c3 = (second >> 32) ^ c1 ^ k0, second & low, (first >> 32) ^ c3 ^ k1, first & low
        k0, k1 = (k0 + 0x9E3779B9) & low, (k1 + 0xBB67AE85) & low
    return c0, c1, c2, c3


def uniforms(key, step, purpose, count):
    blocks = np.arange(-(-count // 4), dtype=np.uint64)
    words = philox((blocks, 0 * blocks + step, 0 * blocks, 0 * blocks + purpose), (key % 2**32, key >> 32))
    return np.column_stack(words).ravel()[:count] % 2**31 / 2**31


def arcs(undirected, directed):
    """Every edge as (source, target), so an undirected one twice."""
    undirected, directed = (np.reshape(edges, (-1, 2)).astype(int) for edges in (undirected, directed))
    return np.concatenate([undirected, undirected[:, ::-1], directed])


def seen_share(edges, state):
    """φ_i: the active share of each node's inputs."""
    inputs = np.bincount(edges[:, 1], minlength=len(state))
    return np.bincount(edges[:, 1], state[edges[:, 0]], len(state)) / np.maximum(inputs, 1)


def follow_to_cycle(edges, on, off, state, limit):
    """D-F at α = 1, remembering every state: the collapse time and the states of the cycle, or None."""
    seen = {}
    for step in range(limit + 1):
        if (key := state.astype(np.uint8).tobytes()) in seen:
            return seen[key], np.array([list(earlier) for earlier in seen][seen[key] :])
        seen[key] = step
        phi = seen_share(edges, state)
        state = (on <= phi) & (phi <= off)
    return None


def microperiod(series):
    return next(shift for shift in itertools.count(1) if (np.roll(series, shift) == series).all())


def mixing_step(rng, degrees, state, alpha):
    """P-R node by node: every input picks a node in proportion to its degree."""
    targets = np.repeat(np.arange(len(state)), degrees)
    phi = seen_share(np.column_stack([rng.choice(targets, len(targets)), targets]), state)
    return np.where(rng.random(len(state)) < alpha, rng.random(len(state)) < tent(phi), state)


def all_states(nodes):
    """Row s holds the bits of s."""
    return np.arange(2**nodes)[:, None] >> np.arange(nodes) & 1


def transition_matrix(chance_on, alpha):
    """The chain on all states, given each node's chance to want to be on, as (state, node).

    `alpha` None is continuous time: one random node updates, as many times as there are nodes.
    """
    nodes = chance_on.shape[1]
    states = all_states(nodes)

    def matrix(alphas):
        on = (alphas * chance_on + (1 - alphas) * states)[:, None]
        return np.where(states == 1, on, 1 - on).prod(axis=2)

    if alpha is None:
        return np.linalg.matrix_power(np.mean([matrix(row) for row in np.eye(nodes)], axis=0), nodes)
    return matrix(alpha)


def fits(observed, chances):
    """The p-value of a χ² test that each row of `observed` was drawn from that row of `chances`."""
    observed, chances = np.atleast_2d(observed, chances)
    if observed[chances < 1e-14].any():
        return 0.0
    statistic = freedom = 0
    for row, expected in zip(observed, chances * observed.sum(axis=1, keepdims=True), strict=True):
        order = np.argsort(expected)
        rare = max(np.searchsorted(expected[order], 5), np.searchsorted(np.cumsum(expected[order]), 5) + 1)
        if rare < len(row):  # the rare outcomes count as one
            found, wanted = (np.append(x[order[:rare]].sum(), x[order[rare:]]) for x in (row, expected))
            statistic, freedom = statistic + ((found - wanted) ** 2 / wanted).sum(), freedom + len(found) - 1
    assert freedom > 0
    return stats.chi2.sf(statistic, freedom)


def rule_twin(response, continuous=False):
    """turn_on(j, k) and turn_off(j, k) of a named kind, on arrays, as the manual states them."""
    keys = {"noise": 0, "q": 1, "field": 0} | response

    def share(part, k):
        return np.divide(part, k, out=np.zeros(np.broadcast(part, k).shape), where=np.asarray(k) > 0)

    def flips(s):
        return (1 - keys["noise"]) * s ** keys["q"] + keys["noise"] / 2

    def ends_on(j, k):
        if keys["kind"] == "majority":
            return np.select([2 * j > k, 2 * j == k], [1 - keys["noise"], 0.5], keys["noise"])
        if keys["kind"] == "ising":
            return 1 / (1 + np.exp(-2 * (2 * j - k + keys["field"]) / keys["temperature"]))
        if keys["kind"] == "cascade":
            return 1 - (1 - keys["probability"]) ** j
        return tent(share(j, k))

    def turn_on(j, k):
        if keys["kind"] == "sis":
            return keys["infection"] * j if continuous else 1 - (1 - keys["infection"]) ** j
        return flips(share(j, k)) if keys["kind"] == "voter" else ends_on(j, k)

    def turn_off(j, k):
        if keys.get("permanent") or keys["kind"] == "cascade":
            return 0.0 * j
        if keys["kind"] == "sis":
            return keys["recovery"] + 0.0 * j
        return flips(share(k - j, k)) if keys["kind"] == "voter" else 1 - ends_on(j, k)

    return turn_on, turn_off


def chain_of_rates(rates):
    """One unit of time of the continuous Markov chain in which nodes flip at rates[state, node]."""
    count, nodes = rates.shape
    generator = -np.diag(rates.sum(axis=1))
    generator[np.arange(count)[:, None], np.arange(count)[:, None] ^ 1 << np.arange(nodes)] = rates
    return np.maximum(linalg.expm(generator), 0)
