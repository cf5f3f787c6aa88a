"""The insertion neighbourhood, with Taillard's acceleration. Most flow shop searches spend their time here."""
