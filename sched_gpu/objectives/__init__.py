"""The objectives, with a file for each. catalogue.py lists them."""
