"""Problems and solutions from and to files."""
