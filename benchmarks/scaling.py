"""How time and memory grow: with the units of a neuron network, and with the boards of a yield.

Each size runs in a fresh process, so that its peak memory is its own.
"""

import json
import random
import resource
import subprocess
import sys
import time

import synclogic as sl


def network(units: int) -> None:
    """Each unit is the NAND of two earlier signals. Loading and validating the design count too."""
    stream = random.Random(0)
    nodes = {"R": sl.Neuron(noise="R"), "S": sl.Neuron()}
    signals = ["p", "q"]
    for index in range(units):
        nodes[f"u{index}"] = sl.Neuron(a="R", b=dict.fromkeys(stream.sample(signals, 2), 0.5))
        signals.append(f"u{index}")
    outputs = {"u0": sl.SpikeReadout(node="u0")}
    design = sl.Design(nodes=nodes, inputs={"p": {}, "q": {}}, outputs=outputs, logic={"u0": "~(p & q)"})
    if not sl.verify(design, rows="01", jobs=1).passed:
        sys.exit("The network computed the wrong bit.")


def boards(count: int) -> None:
    """One short row a board, since only the bookkeeping can grow."""
    design = sl.load_design("chua-xnor", {"settle": "2ms", "window": "10ms"})
    sl.estimate_yield(design, boards=count, rows="11", jobs=1)


def peak_mib() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


STUDIES = {"network": (network, (100, 1000, 10_000)), "boards": (boards, (1000, 100_000))}

if __name__ == "__main__" and len(sys.argv) == 3:
    study = STUDIES[sys.argv[1]][0]
    study(2)  # imports and compiled code
    before, start = peak_mib(), time.process_time()
    study(int(sys.argv[2]))
    print(
        json.dumps(
            {"cpu_s": time.process_time() - start, "added_mib": peak_mib() - before, "peak_mib": peak_mib()}
        )
    )
elif __name__ == "__main__":
    for name, (_, sizes) in STUDIES.items():
        for size in sizes if name in sys.argv[1:] or len(sys.argv) == 1 else ():
            figures = json.loads(subprocess.check_output([sys.executable, __file__, name, str(size)]))
            print(name, size, {key: round(value, 2) for key, value in figures.items()}, flush=True)
