"""Puts a question to the installed Swift. The request is JSON on stdin, and the answer JSON on stdout."""
import itertools
import json
import pickle
import sys
import time

from swift.common import utils
from swift.common.ring import Ring, RingBuilder

utils.HASH_PATH_PREFIX, utils.HASH_PATH_SUFFIX = b"pre", b"suf"
# Swift's gzip reader hands a v0 ring to the unpickler byte by byte, which takes ten seconds for a large one.
pickle.load = lambda file: pickle.loads(b"".join(iter(lambda: file.read(1 << 16), b"")))


def read_ring(path):
    ring = Ring(path)
    return {
        "devs": ring.devs,
        "table": [list(row) for row in ring._replica2part2dev_id],
        "partPower": ring.part_power,
        "nextPartPower": ring.next_part_power,
    }


def locate(path, names, handoffs):
    ring = Ring(path)
    answers = []
    for name in names:
        partition, nodes = ring.get_nodes(*name)
        more = itertools.islice(ring.get_more_nodes(partition), handoffs)
        answers.append([partition, [node["id"] for node in nodes], [node["id"] for node in more]])
    return answers


def figures(path):
    builder = RingBuilder.load(path)
    builder._build_dispersion_graph()
    return {"balance": builder.get_balance(), "dispersion": builder.dispersion}


def roll_out(path, most_rounds):
    """Rebalances until a round changes no partition's devices. Returns each round's moves, and saves the builder."""
    builder = RingBuilder.load(path)
    rounds = []
    while len(rounds) < most_rounds:
        before = [set(row) for row in zip(*builder._replica2part2dev or [])]
        builder.pretend_min_part_hours_passed()
        builder.rebalance(seed=len(rounds) + 1)
        after = [set(row) for row in zip(*builder._replica2part2dev)]
        moves = sum(len(new - old) for old, new in zip(before or itertools.repeat(set()), after))
        if moves == 0:
            break
        rounds.append(moves)
    builder.save(path)
    return rounds


def time_load(path):
    started = time.perf_counter()
    Ring(path)
    return (time.perf_counter() - started) * 1e3


def time_lookups(path, names):
    """Nanoseconds for one lookup."""
    get_nodes = Ring(path).get_nodes
    started = time.perf_counter()
    for account, container, name in names:
        get_nodes(account, container, name)
    return (time.perf_counter() - started) * 1e9 / len(names)


print(json.dumps(globals()[sys.argv[1]](**json.load(sys.stdin))))
