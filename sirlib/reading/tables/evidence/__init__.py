"""What speaks for each kind of table, and where its parts are."""
