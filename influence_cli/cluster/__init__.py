"""Sending an experiment to a batch scheduler."""
