"""Many runs in parallel."""
