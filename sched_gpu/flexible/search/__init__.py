"""The flexible shop's searches, each in a folder with its kernels. catalogue.py lists those that users can name."""
