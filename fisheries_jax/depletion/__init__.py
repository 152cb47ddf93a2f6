"""In-season depletion: the stock left, judging by how catch rates fall."""
