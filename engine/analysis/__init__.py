"""From stored runs to findings: tables, statistics, plots and the report."""
