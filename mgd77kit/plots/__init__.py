"""Figures of cruises: the track, the profiles, and ship against grid."""
