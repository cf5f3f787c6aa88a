"""What the public building blocks need of each kind of shop, and local searches that work on the rows of any."""
