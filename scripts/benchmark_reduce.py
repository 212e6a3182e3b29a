"""Time `reduce` on simulated 1 Hz logs: .venv/bin/python scripts/benchmark_reduce.py [DAYS]"""

import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import sea


def write_logs(folder, days):
    seconds = days * 86400
    voyage = sea.sail(seconds, turns=[(at, 90) for at in range(20000, seconds, 20000)])
    sea.write_fixes(folder / "nav", voyage)
    sea.write_counts(folder / "bgm", voyage)
    (folder / "c.toml").write_text(
        'cruise.id = "SIM"\nnavigation.files = "nav"\n'
        f'gravity = {{files = "bgm", scale = {sea.SCALE}, bias = {sea.BIAS}}}\n'
    )


def main():
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    with tempfile.TemporaryDirectory() as name:
        with ProcessPoolExecutor(1) as pool:  # or this process's memory would count as the child's
            pool.submit(write_logs, Path(name), days).result()
        command, start = (
            [sys.executable, "-m", "mgd77kit", "reduce", f"{name}/c.toml"],
            time.monotonic(),
        )
        _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ), 0)
    print(
        f"{days} days: {time.monotonic() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MiB at most"
    )
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main())
