"""Problems from a dispatcher's tables: bookings, a fleet, and travel times."""
