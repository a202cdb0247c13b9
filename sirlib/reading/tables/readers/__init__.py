"""A reader for each kind of table. It is told where the parts are, and decides nothing."""
