"""The store: a private folder of Parquet files, with a manifest that says which are current."""
