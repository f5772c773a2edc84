"""Dask clusters that only this machine can reach."""

from distributed import LocalCluster


def local_cluster(workers, **options):
    return LocalCluster(
        n_workers=workers,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its health routes need a free port
        **options,
    )
