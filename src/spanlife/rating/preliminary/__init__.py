"""Linear analyses that show how a bridge behaves, before it is rated."""
