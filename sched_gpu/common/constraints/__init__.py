"""The constraints and labels that both kinds of shop have."""
