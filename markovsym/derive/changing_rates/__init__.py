"""The route for a chain in continuous time whose rates depend on t."""
