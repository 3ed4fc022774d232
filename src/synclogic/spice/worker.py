"""The process that holds ngspice: `python -m synclogic.spice.worker LIBRARY`, run in a private folder.

It simulates `DECK` and saves the vectors to `VECTORS`. Fractions done go to standard output and
ngspice's own messages to standard error. It ends by itself if its standard input closes.
"""

import logging
import os
import re
import shutil
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np

DECK = "deck.cir"
VECTORS = "vectors.npz"


def _end_with_parent(folder: Path) -> None:
    while os.read(0, 1):
        pass
    if (folder / DECK).exists() and folder.name.startswith("synclogic-"):
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _ngspice(library: str, progress_descriptor: int) -> Any:
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

    class Ngspice(NgSpiceShared):  # type: ignore[misc]
        library_path = library  # PySpice's default name exists only in the -dev package

        @staticmethod
        def _send_char(message: Any, ngspice_id: int, user_data: Any) -> int:
            # PySpice would raise on any note on stderr. A run is judged by its vectors instead.
            line = ffi.string(message).decode(errors="replace").partition(" ")[2]
            ffi.from_handle(user_data)._stdout.append(line)
            os.write(2, f"{line}\n".encode())
            return 0

        def send_stat(self, message: str, ngspice_id: int) -> int:
            if percent := re.search(r"([\d.]+)%", str(message)):
                os.write(progress_descriptor, f"{float(percent[1]) / 100}\n".encode())
            return 0

    return Ngspice()


def main(library: str) -> None:
    threading.Thread(target=_end_with_parent, args=(Path.cwd(),), daemon=True).start()
    progress_descriptor = os.dup(1)
    os.dup2(2, 1)  # whatever the C code prints belongs in the log
    logging.getLogger("PySpice").setLevel(logging.ERROR)  # it calls every recent ngspice unsupported

    ngspice = _ngspice(library, progress_descriptor)
    ngspice.load_circuit(Path(DECK).read_text(encoding="utf-8"))
    ngspice.run()
    if ngspice.last_plot == "const":
        raise RuntimeError("ngspice ran no analysis")
    plot = ngspice.plot(None, ngspice.last_plot)
    names = [name.lower() for name in plot]
    np.savez(
        VECTORS,
        *(vector._data for vector in plot.values()),
        names=names,
        version=ngspice.ngspice_version or 0,
    )


if __name__ == "__main__":
    try:
        main(sys.argv[1])
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}")
