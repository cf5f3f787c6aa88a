"""Rules that settle the roles of some columns before their table's layout is sought."""
