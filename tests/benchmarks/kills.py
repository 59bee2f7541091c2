"""SIGKILL at random moments of real-time runs against `tripoint simulate`, each then resumed."""

import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.daq.real_time import CURVE, Laboratory, wait_for


def one_kill(seed):
    with tempfile.TemporaryDirectory() as folder, Laboratory(Path(folder), CURVE) as lab:
        run = lab.start("run", *lab.job)
        wait_for(lambda: lab.query("SELECT 1 FROM runs"))
        time.sleep(random.Random(seed).uniform(0, 3.2))
        was_on = lab.is_on()
        run.kill()
        killed = time.monotonic()
        run.wait()
        wait_for(lambda: not lab.is_on())
        off_seconds = time.monotonic() - killed
        lost = lab.tap.readings - lab.meter_readings()
        interrupted = lab.tripoint("show", "last")[1]["outcome"] == "interrupted"
        resumed = lab.tripoint("resume", "last")[1]
        finished = resumed.get("outcome") in ("passed", "failed") and "tau" in resumed["results"]
        return (
            was_on,
            off_seconds,
            lost,
            interrupted,
            finished and not lab.is_on() and lab.tripoint("verify")[0] == 0,
        )


def main(kills=50):
    with ThreadPoolExecutor(2) as pool:
        was_on, off_seconds, lost, interrupted, resumed = zip(*pool.map(one_kill, range(kills)), strict=True)
    print(f"{kills} kills, {sum(was_on)} with the current on; off after at most {max(off_seconds):.2f} s")
    print(f"readings lost: at most {max(lost)} (the one in flight, {sum(lost)} times)")
    print(f"shown as interrupted: {sum(interrupted)}; resumed to a result, safe and verified: {sum(resumed)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
