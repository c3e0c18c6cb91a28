"""What the steps share: the run, batches, threads and Dask."""
