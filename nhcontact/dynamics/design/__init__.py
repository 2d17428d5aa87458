"""A system's design, and the kernels that derive its model from that.

The design holds each parameter once, as it is given. Building a model and changing one run the same
kernels, so a changed model equals one that was built with those values.
"""
