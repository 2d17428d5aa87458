<?xml version="1.0"?>
<!--
  A thin uniform disc: radius 0.3 m, 1 kg, axle along z, origin at the centre.
  To stand it up, load it at (0, 0, 0.3) turned 90 degrees about x.

    scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))

  Load with flags=p.URDF_USE_INERTIA_FROM_FILE: without it pybullet gives a cylinder the
  inertia of its bounding box, which is a third too large.
-->
<robot name="disc">
  <link name="disc">
    <inertial>
      <mass value="1"/>
      <inertia ixx="0.0225" iyy="0.0225" izz="0.045" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.3 0.3 0.008"/></geometry>
      <material name="brass"><color rgba="0.95 0.72 0.25 1"/></material>
    </visual>
    <collision>
      <geometry><cylinder radius="0.3" length="0.008"/></geometry>
    </collision>
  </link>
</robot>
