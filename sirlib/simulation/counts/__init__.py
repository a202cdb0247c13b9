"""The counts method: the epidemic event by event, with no graph."""
