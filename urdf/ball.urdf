<?xml version="1.0"?>
<!--
  A solid uniform ball: radius 0.1 m, 1 kg, origin at the centre. Load it at (0, 0, 0.1).

    scene.add(nh.Ball(ball, radius=0.1))

  The inertia is the same with and without URDF_USE_INERTIA_FROM_FILE.
-->
<robot name="ball">
  <link name="ball">
    <inertial>
      <mass value="1"/>
      <inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><mesh filename="nh_meshes/sphere.obj" scale="0.1 0.1 0.1"/></geometry>
      <material name="red"><color rgba="0.95 0.36 0.27 1"/></material>
    </visual>
    <collision>
      <geometry><sphere radius="0.1"/></geometry>
    </collision>
  </link>
</robot>
