"""What a shop keeps of its sheets, so that a new order needs no more than a product, a quantity and a date."""
