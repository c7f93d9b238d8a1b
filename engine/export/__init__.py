"""A solution in the user's own terms: tables, GeoJSON and a map."""
