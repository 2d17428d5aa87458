"""The step that is shared with Bullet's solver: without a record, and for what we cannot solve."""
