"""A Dask scheduler with real worker processes, on loopback only."""

import logging
from contextlib import contextmanager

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
