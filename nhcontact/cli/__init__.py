"""The nhcontact command."""
