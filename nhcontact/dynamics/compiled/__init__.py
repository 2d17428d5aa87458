"""The numba plumbing: compiling, structs, vectors and linear algebra."""
