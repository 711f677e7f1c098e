"""From the names in the votes to the alternatives, and the questions that names may raise."""
