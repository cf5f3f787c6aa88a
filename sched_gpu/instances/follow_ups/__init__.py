"""The files that follow a plan: bookings, new orders and the next export, and what a plan remembers for them."""
