"""Times whole commands beside their baselines. Run with `make bench`."""
