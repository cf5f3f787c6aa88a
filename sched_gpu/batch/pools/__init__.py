"""The places where a batch's runs are made: this process, a process for each GPU, or a Dask cluster."""
