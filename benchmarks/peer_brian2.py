"""The neuron and column benchmarks in Brian2's C++ standalone mode. It runs in an environment of its own.

Usage: peer_brian2.py hh|jansen TASK.json OUTPUT.npz. The task gives the starting state and the times. The
first part of the run has no noise, so that its waveforms can be compared sample by sample.
"""

import json
import sys
import tempfile
from pathlib import Path

import brian2 as b2
import numpy as np

HODGKIN_HUXLEY = """
du/dt = (-120*m**3*h*(u - 115) - 36*n**4*(u + 12) - 0.3*(u - 10.613))/ms + sigma*xi/sqrt(ms) : 1
dm/dt = ((2.5 - 0.1*u)/(exp(2.5 - 0.1*u) - 1)*(1 - m) - 4*exp(-u/18)*m)/ms : 1
dh/dt = (0.07*exp(-u/20)*(1 - h) - h/(exp(3 - 0.1*u) + 1))/ms : 1
dn/dt = (0.1*(1 - 0.1*u)/(exp(1 - 0.1*u) - 1)*(1 - n) - 0.125*exp(-u/80)*n)/ms : 1
"""

# Both columns of a pair are one Brian2 neuron. Synapses would be slower, and are updated only once a step.
COLUMN = """
rate{i} = 5/(1 + exp(0.56*(6 - (y1{i} - y2{i})))) : 1
brake{i} = 5/(1 + exp(0.56*(6 - 0.25*133.5*y0{i}))) : 1
feed{i} = 5/(1 + exp(0.56*(6 - 133.5*y0{i}))) : 1
noise{i} = sigma*randn()/sqrt(dt/second) : 1 (constant over dt)
dy0{i}/dt = dy0{i}/second : 1
dy1{i}/dt = dy1{i}/second : 1
dy2{i}/dt = dy2{i}/second : 1
ddy0{i}/dt = 100*(3.25*rate{i} - 2*dy0{i} - 100*y0{i})/second : 1
ddy1{i}/dt = (100*(3.25*(drive + 0.8*133.5*feed{i} + alpha*rate{j}) - 2*dy1{i} - 100*y1{i}) + noise{i})/second : 1
ddy2{i}/dt = 50*(22*(0.25*133.5*brake{i} + beta*brake{j}) - 2*dy2{i} - 50*y2{i})/second : 1
"""
# With the noise held over a step this is stochastic Heun. Brian2's own "heun" is Euler in the drift.
HEUN = b2.ExplicitStateUpdater("k1 = dt*f(x, t)\nk2 = dt*f(x + k1, t + dt)\nx_new = x + (k1 + k2)/2")


def main(model: str, task: dict, output: str) -> None:
    b2.set_device("cpp_standalone", build_on_run=False)
    b2.defaultclock.dt = task["step"] * b2.second
    count = len(next(iter(task["start"].values())))
    if model == "hh":
        equations = HODGKIN_HUXLEY + "sigma : 1 (shared)"
        group = b2.NeuronGroup(count, equations, method="euler", threshold="u > 50", refractory="u > 25")
        watched = "u"
    else:
        columns = COLUMN.format(i="a", j="b") + COLUMN.format(i="b", j="a")
        equations = columns + "drive = p + delta*sin(2*pi*f*t/second) : 1 (shared)\nsigma : 1 (shared)"
        group = b2.NeuronGroup(count, equations, method=HEUN, namespace=task["constants"])
        watched = ("y1a", "y2a")
    for name, values in task["start"].items():
        setattr(group, name, np.array(values))
    waveforms = b2.StateMonitor(group, watched, record=range(16), dt=task["interval"] * b2.second)
    spikes = [b2.SpikeMonitor(group)] if model == "hh" else []
    network = b2.Network(group, waveforms, *spikes)
    network.run(task["quiet"] * b2.second)
    group.sigma = task["sigma"]
    network.run(task["timed"] * b2.second)
    with tempfile.TemporaryDirectory() as folder:
        b2.device.build(directory=folder, with_output=False)
        seconds = [b2.device._last_run_time]
        for _ in range(task["repeats"] - 1):
            b2.device.run(with_output=False)
            seconds.append(b2.device._last_run_time)
        signal = waveforms.u if model == "hh" else waveforms.y1a - waveforms.y2a
        spike_count = sum(int((monitor.t[:] > task["quiet"] * b2.second).sum()) for monitor in spikes)
        np.savez(output, signal=np.asarray(signal), spikes=spike_count, seconds=min(seconds))


if __name__ == "__main__":
    main(sys.argv[1], json.loads(Path(sys.argv[2]).read_text()), sys.argv[3])
