"""Where a shape touches its ground, and the rows that follow from it."""
