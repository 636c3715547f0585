"""What a design, an evaluation, a comparison and a sweep return, and store as JSON."""
