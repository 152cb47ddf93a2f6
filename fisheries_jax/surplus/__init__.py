"""Gordon-Schaefer surplus production: MSY and maximum rent from a series of years."""
