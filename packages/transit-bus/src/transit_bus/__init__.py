"""Design bus lines and their frequencies."""
