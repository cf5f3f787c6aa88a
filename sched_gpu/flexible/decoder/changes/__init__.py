"""The decoder under an objective that counts the changes to a previous plan."""
