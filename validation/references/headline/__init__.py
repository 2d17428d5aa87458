"""References for the sleigh and the rolling disc."""
