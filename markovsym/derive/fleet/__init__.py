"""The route for components whose states are too many to list, or whose count is a symbol."""
