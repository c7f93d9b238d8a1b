"""The results folder: Parquet parts, written atomically and read with Polars."""
