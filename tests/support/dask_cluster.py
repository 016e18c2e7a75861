"""A Dask scheduler with real worker processes, on loopback only."""

import json
import logging
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import dask
from distributed import LocalCluster


@contextmanager
def loopback_cluster(workers):
    with (
        dask.config.set({"distributed.scheduler.http.routes": []}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            # Dask opens an HTTP port even with no dashboard.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


@contextmanager
def loopback_commands(folder):
    """`dask scheduler` and one `dask worker`: the scheduler's process and its address."""
    file = folder / "scheduler.json"
    common = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    common += ["--scheduler-file", file]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *common]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler, address = start("scheduler", "--port", "0"), None
        start("worker", "--no-nanny", "--nthreads", "1")
        while address is None:
            assert scheduler.poll() is None
            time.sleep(0.1)
            with suppress(FileNotFoundError, ValueError):
                address = json.loads(file.read_text())["address"]
        yield scheduler, address
