"""`answer.html`: one file with the figures, a map and the tables. It works offline."""
