"""Checks of nhcontact against classical results."""
