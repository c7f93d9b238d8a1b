"""One solver a file, in a folder for each paper."""
