"""Frozen records: reports, vessels, predictions and settings."""
