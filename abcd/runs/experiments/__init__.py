"""Problems, methods and values in every combination, as a table and its picture."""
