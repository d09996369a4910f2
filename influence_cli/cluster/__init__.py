"""Sending a run to a batch scheduler."""
