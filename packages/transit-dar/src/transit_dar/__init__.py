"""Route and schedule dial-a-ride vehicles."""
