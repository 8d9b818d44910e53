"""Count tables in any layout, as surveys and cities publish them."""
