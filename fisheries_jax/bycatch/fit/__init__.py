"""Entanglement rates fitted to surveys and observed captures."""
