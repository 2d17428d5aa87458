"""The compiled half of the step."""
