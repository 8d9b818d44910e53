"""What all processes share, and the table and runner that start them."""
