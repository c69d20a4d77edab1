"""Pearl Equities, Rules 2600 to 2624. A stock is a class with the single series 0."""
