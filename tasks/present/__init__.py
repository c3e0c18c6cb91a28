"""Everything for people: the report, terminal text, explain, status and exports."""
