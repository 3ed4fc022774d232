"""One small capture, written in the layouts of several makers, and a model of an 8-bit scope."""

import numpy as np

COUNT, START, INTERVAL = 24, -1e-4, 1e-5
TIME = START + INTERVAL * np.arange(COUNT)
FIRST = np.round(1.5 * np.sin(0.7 * np.arange(COUNT) + 0.3), 3)
SECOND = np.round(0.8 * np.cos(0.9 * np.arange(COUNT)) - 0.1, 3)


def rows(form, beside=(), filler=""):
    """A line for each sample. `beside` is what stands at the start of the first lines."""
    lines = []
    for n, (t, a, b) in enumerate(zip(TIME, FIRST, SECOND, strict=True)):
        values = {"n": n, "t": t, "a": a, "b": b, "ms": 1e3 * t, "us": 1e6 * t, "mv": 1e3 * a}
        lines.append((beside[n] if n < len(beside) else filler) + form.format(**values) + "\n")
    return "".join(lines)


def commas(text):
    return text.replace(".", ",")


PLAIN = "time,a,b\n" + rows("{t:.5e},{a:.3f},{b:.3f}")
CH = ["CH1", "CH2"]
TDS = ("Record Length,2.400000e+01,,", "Sample Interval,1.000000e-05,,", "Trigger Point,1.0e+01,,", ",,,", "Source,{},,", "Vertical Units,V,,", "Model Number,TDS2002B,,")  # fmt: skip

# Each layout's text, and the names of its channels.
LAYOUTS = {
    "plain": (PLAIN, ["a", "b"]),
    "rigol-sequence": ("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e-04,1.0e-05,\n" + rows("{n},{a:e},{b:e},"), CH),
    "rigol-seconds": ("X,CH1,CH2,\nSecond,Volt,Volt,\n" + rows("{t:e},{a:e},{b:e},"), CH),
    "rigol-no-time": ("CH1V,CH2V,t0 = -0.0001s, tInc = 1e-05,\n" + rows("{a:e},{b:e},,"), CH),
    "rigol-units-in-names": ("Time(s),CH1(V),CH2(V)\n" + rows("{t:+E},{a:+E},{b:+E}"), CH),
    "siglent-beside": (
        "Record Length,24,,Source,CH1,CH2\nSample Interval,CH1:0.00001 CH2:0.00001,,Second,Volt,Volt\n"
        + rows("{t: .8f},{a},{b}", ("Vertical Units,CH1:V CH2:V,,", "Horizontal Scale,0.05,,"), ",,,"), CH),
    "siglent-above": (
        "Record Length,Analog:24\nSample Rate,100000.0\nVertical Scale,CH1:1.00,CH2:0.50\nHorizontal Scale, 0.0001\nSecond,Volt,Volt\n"
        + rows("{t:.8f},{a},{b},"), CH),
    "tektronix": (
        "Model,MDO3014\nFirmware Version,1.26\n\nHorizontal Units,s,s\nSample Interval,1e-05,1e-05\nRecord Length,24,24\n"
        "Vertical Units,mV,V\nVertical Scale,0.5,0.2\n,,\nLabel,,\nTIME,CH3,CH4\n" + rows("{t:.4e},{mv:.0f},{b}") + "\n", ["CH3", "CH4"]),
    "tektronix-side-by-side": (
        "".join(f"{left},,{right}\n" for left, right in zip(
            rows("{t:.9f},{a}", [line.format("CH2") for line in TDS], ",,,").splitlines(),
            rows("{t:.9f},{b}", [line.format("CH4") for line in TDS], ",,,").splitlines(), strict=True)), ["CH2", "CH4"]),
    "keysight": ("x-axis,1,2\nsecond,Volt,Volt\n" + rows("{us:+.3f}E-06,{a:+E},{b:+E}"), ["1", "2"]),
    "picoscope": ("Time,Channel A,Channel B\n(ms),(mV),(V)\n\n" + rows("{ms:.8f},{mv:.8f},{b:.8f}"), ["Channel A", "Channel B"]),
    "picoscope-german": ("Zeit;Kanal A;Kanal B\n(µs);(mV);(V)\n\n" + commas(rows("{us:.4f};{mv:.4f};{b:.4f}")), ["Kanal A", "Kanal B"]),
    "picoscope-french-tabs": ("Temps\tCanal A\tCanal B\n(ms)\t(V)\t(V)\n\n" + commas(rows("{ms:.4f}\t{a}\t{b}")), ["Canal A", "Canal B"]),
    "digilent": (
        "#Digilent WaveForms Oscilloscope Acquisition\n#Date Time: 2025-03-04 10:11:12.131\n#Sample rate: 100000Hz\n#Samples: 24\n"
        "#Channel 1: Range: 500 mV/div Offset: 0 V\n\nTime (s),Channel 1 (V),Channel 2 (V)\n" + rows("{t:g},{a},{b}"), ["Channel 1", "Channel 2"]),
    "ltspice": ("time\tV(a,b)\tV(s)\n" + rows("{t:.15e}\t{a:e}\t{b:e}"), ["V(a,b)", "V(s)"]),
    "tina": ("Time \tVF1 \tVF2 \t\n\n" + rows(" {t:.8E}\t {a}\t {b}\t"), ["VF1", "VF2"]),
    "xyce": ("Index   TIME      V(A)     V(B)\n" + rows("{n}    {t:.8e}   {a: e}  {b: e}") + "End of Xyce(TM) Simulation\n", ["V(A)", "V(B)"]),
    "ngspice-wrdata": (" time  v(a)  time  v(b)\n" + rows(" {t:e}  {a:e}  {t:e}  {b:e} "), ["v(a)", "v(b)"]),
    "numpy": ("# t (ms) left (mV) right (V)\n" + rows("{ms:.3f} {mv:.1f} {b}"), ["left", "right"]),
    "pandas": (",time_ms,a,b\n" + rows("{n},{ms:.2f},{a},{b}"), ["a", "b"]),
    "quoted-commas": ('"t/ms","a","b"\n' + commas(rows('"{ms:.2f}";"{a}";"{b}"')).replace(";", ","), ["a", "b"]),
    "time-last": ("CH1,CH2,Время (мс)\n" + rows("{a},{b},{ms:.2f}"), CH),
}  # fmt: skip


def raw_file(columns, *, binary, plot="Transient Analysis", flags="real", ltspice=False, points=None):
    """A plot of a .raw file. `columns` maps names to values, with the axis first."""
    names, values = list(columns), list(columns.values())
    kinds = [names[0], *("current" if name[0] in "iI" else "voltage" for name in names[1:])]
    header = (
        f"Title: demo\nDate: today\nPlotname: {plot}\nFlags: {flags}\nNo. Variables: {len(names)}\n"
        f"No. Points: {points or len(values[0])}   \n"
        + "Offset: 0.0e+00\nCommand: Linear Technology Corporation LTspice\n" * ltspice
        + "Variables:\n"
        + "".join(f"\t{n}\t{name}\t{kind}\n" for n, (name, kind) in enumerate(zip(names, kinds, strict=True)))
    )
    encoding = "utf-16-le" if ltspice else "utf-8"
    if not binary:
        body = "".join(
            str(n) + "".join(f"\t{v:.15e}\n" for v in row) + "\n"
            for n, row in enumerate(zip(*values, strict=True))
        )
        return f"{header}Values:\n{body}".encode(encoding)
    kinds = ["<f8"] + ["<f4" if ltspice and "double" not in flags else "<f8"] * (len(names) - 1)
    arrays = [np.asarray(column, kind) for column, kind in zip(values, kinds, strict=True)]
    parts = arrays if "fastaccess" in flags else [np.rec.fromarrays(arrays)]
    return f"{header}Binary:\n".encode(encoding) + b"".join(part.tobytes() for part in parts)


def digitised(values, *, span, seed, noise=1.0, offset=0.0):
    """As an 8-bit converter over ±`span` volts gives them, with `noise` in steps."""
    step = span / 128
    noisy = (values + offset) / step + noise * np.random.default_rng(seed).standard_normal(len(values))
    return np.clip(np.round(noisy), -128, 127) * step


def save_as_rigol(path, interval, *channels):
    names = ",".join(f"CH{n}" for n in range(1, len(channels) + 1))
    header = f"X,{names},Start,Increment,\nSequence,{'Volt,' * len(channels)}-5.0e-02,{interval:e},\n"
    form = "%d," + "%.4e," * len(channels) + "\r\n"
    table = np.column_stack([np.arange(len(channels[0])), *channels])
    path.write_text(header + form * len(table) % tuple(table.ravel()), newline="")
