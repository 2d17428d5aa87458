<?xml version="1.0"?>
<!--
  The rattleback of Kane and Levinson (1982): half an ellipsoid of 1 kg whose principal axes of
  inertia are skewed against its axes of curvature. The origin is the ellipsoid's centre and x runs
  along the keel. Load it at (0, 0, 0.02) with URDF_USE_INERTIA_FROM_FILE: the skew is in the file.

    scene.add(nh.Ellipsoid(rattleback, semi_axes=(0.2, 0.03, 0.02)))

  Spun clockwise, seen from above, it rattles, stops and turns back.
-->
<robot name="rattleback">
  <link name="rattleback">
    <inertial>
      <origin xyz="0 0 -0.01"/>
      <mass value="1"/>
      <inertia ixx="2e-4" iyy="16e-4" izz="17e-4" ixy="-2e-5" ixz="0" iyz="0"/>
    </inertial>
    <!-- Two studs off the keel line mark the skew, and make the spin easy to follow. -->
    <visual>
      <origin xyz="0.11 0.01 0.003"/>
      <geometry><cylinder radius="0.011" length="0.006"/></geometry>
      <material name="bow"><color rgba="0.85 0.27 0.2 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.11 -0.01 0.003"/>
      <geometry><cylinder radius="0.011" length="0.006"/></geometry>
      <material name="stern"><color rgba="0.95 0.8 0.3 1"/></material>
    </visual>
    <visual>
      <geometry><mesh filename="nh_meshes/rattleback.obj"/></geometry>
      <material name="hull"><color rgba="0.25 0.52 0.8 1"/></material>
    </visual>
    <collision>
      <geometry><mesh filename="nh_meshes/rattleback.obj"/></geometry>
    </collision>
  </link>
</robot>
