"""Numbers, dates and cells as people write them."""
