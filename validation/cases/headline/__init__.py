"""Cases of the sleigh and the rolling disc."""
