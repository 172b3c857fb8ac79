"""Kills a process at random moments while it saves, and checks the file each time. Prints what it saw.

It goes on past the number asked for until a kill has come in the middle of a write.
"""

import multiprocessing
import random
import sys
import time
from collections import Counter
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import ullage
from ullage.project.files.disk import backup_path

# Long notes, so that most of the time goes on writing.
VERSIONS = [replace(ullage.load("example:allocation-small"), notes=letter * 300_000) for letter in "ab"]


def save_for_ever(path, started):
    for project in cycle(VERSIONS):
        ullage.save(project, path)
        started.send(True)


def main(path: Path, kills: int) -> None:
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "fork")
    draw, seen = random.Random(0), Counter()
    ullage.save(VERSIONS[0], path)
    for kill in range(10 * kills):
        if kill >= kills and any(path.parent.glob(".*.tmp")):
            break
        hear, tell = context.Pipe(duplex=False)
        saver = context.Process(target=save_for_ever, args=(path, tell))
        saver.start()
        hear.recv()
        time.sleep(draw.uniform(0, 0.03))
        saver.kill()
        saver.join()
        whole = all(ullage.load(each) in VERSIONS for each in (path, backup_path(path)))
        seen["whole" if whole else "changed"] += 1
    print(*seen)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
