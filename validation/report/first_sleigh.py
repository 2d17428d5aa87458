"""The lesson's whole program. The report prints all below this line, and a test runs it."""

import pybullet as p

import nhcontact as nh

nh.install()
p.connect(p.DIRECT)
sleigh = p.loadURDF(nh.urdf_path("sleigh"), (0, 0, 0.05))
p.resetBaseVelocity(sleigh, (0, 0.5, 0), (0, 0, 5))  # it only turns about its skate

scene = nh.Scene()
scene.add(nh.Planar(sleigh))
skate = scene.add(nh.Skate(sleigh, point=(-0.1, 0, -0.05), direction=(1, 0, 0)))
for _ in range(240):
    p.stepSimulation()
print(skate.force, skate.slip)  # the multiplier's force, and A v
