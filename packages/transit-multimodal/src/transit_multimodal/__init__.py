"""Plan bus lines and dial-a-ride vans together, under uncertain demand."""
