"""Deciding the findings, and applying them to a working copy."""
