"""The model in continuous time, fitted by Laplace's approximation."""
