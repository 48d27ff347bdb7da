"""Steps components and passes signals between them."""
