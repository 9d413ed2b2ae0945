"""What a review reports, with one file for each family of findings."""
