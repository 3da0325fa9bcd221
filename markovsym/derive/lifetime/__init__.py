"""The route for a single lifetime, given by its density, hazard rate or reliability."""
