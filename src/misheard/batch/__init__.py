"""Any task over many recordings: threads, Dask and the journal."""
