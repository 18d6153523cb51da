"""Run as a script: forks a run for each write step, and kills it there with SIGKILL."""

import itertools
import os
import shutil
import signal
import sys
import warnings

import stcli
from stcli.store.transaction import Transaction

warnings.simplefilter("ignore")


def run():
    stcli.run("job/stcli.toml", as_of=sys.argv[1], store="victim", threads=1)


def die_at(step):
    calls = itertools.count()

    def deadly(function):
        def call(*args, **kwargs):
            if next(calls) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return function(*args, **kwargs)

        return call

    os.replace, shutil.rmtree = deadly(os.replace), deadly(shutil.rmtree)
    Transaction.stage = deadly(Transaction.stage)


shutil.copytree("job/stcli-store", "victim")
run()  # Loads everything once, so that the forks are quick.
for step in itertools.count():
    shutil.rmtree("victim", ignore_errors=True)
    shutil.copytree("job/stcli-store", "victim")
    if not (child := os.fork()):
        die_at(step)
        run()
        os._exit(0)
    if os.waitpid(child, 0)[1] != signal.SIGKILL:
        break
    os.rename("victim", f"killed-{step}")
