"""From bytes to clean text with positions. Nothing here knows about options."""
