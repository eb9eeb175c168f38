"""From drawings to plates to a shell mesh. Knows no solver."""
