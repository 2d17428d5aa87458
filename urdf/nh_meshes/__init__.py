"""The meshes of the models, and the scripts that write them.

pybullet looks for a mesh in the current folder first, where a user may well have `meshes/`.
"""
