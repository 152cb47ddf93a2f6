"""Seasonal bioeconomics: the fleet and season that earn most from one annual cohort."""
