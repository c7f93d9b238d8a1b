"""Users' own tables: from a file or a frame to cells, and from cells to a source."""
