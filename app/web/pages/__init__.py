"""The pages of the review desk. Each file here has a `router`, which the site includes."""
