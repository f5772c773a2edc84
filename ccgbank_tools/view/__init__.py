"""Pictures of derivations, and the table of output formats."""
