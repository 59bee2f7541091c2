"""What a result looks like to people: plots, reports and certificates."""
