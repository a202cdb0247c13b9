"""The graph method: any period on any graph, given or newly wired."""
