"""The route for a system of components whose states are listed."""
