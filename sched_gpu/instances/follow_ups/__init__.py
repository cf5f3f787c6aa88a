"""The files that follow a plan: bookings, new orders and the next export."""
