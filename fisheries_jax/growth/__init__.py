"""Von Bertalanffy and length-weight curves, fitted to single fish."""
