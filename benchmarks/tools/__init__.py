"""The circling disc in each tool. Every `roll(steps)` covers the same 5 s and returns a `Run`."""
