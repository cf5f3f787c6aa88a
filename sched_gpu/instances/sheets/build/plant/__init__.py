"""Adds what the tables beside any shop say: calendars, changeovers and transport times."""
