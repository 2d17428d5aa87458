"""The folder that `children` puts on PYTHONPATH. This file gets it into a wheel."""
