<?xml version="1.0"?>
<!--
  The Chaplygin sleigh: 1 kg, 0.1 kg m^2 about the vertical, with a skate 0.1 m behind the mass
  centre. The origin is the mass centre and x points forward. Load it at (0, 0, 0.05).

    scene.add(nh.Planar(sleigh), nh.Skate(sleigh, point=(-0.1, 0, -0.05), direction=(1, 0, 0)))

  The collision box is sized so that the inertia is the same with and without
  URDF_USE_INERTIA_FROM_FILE.
-->
<robot name="sleigh">
  <link name="sleigh">
    <inertial>
      <mass value="1"/>
      <inertia ixx="0.0175" iyy="0.08416666666666667" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <!-- The blade rises through the deck, so that it shows from above. -->
    <visual>
      <origin xyz="-0.1 0 0.02"/>
      <geometry><box size="0.24 0.012 0.14"/></geometry>
      <material name="blade"><color rgba="0.85 0.27 0.2 1"/></material>
    </visual>
    <visual>
      <origin xyz="0.4 0.17 -0.015"/>
      <geometry><sphere radius="0.035"/></geometry>
      <material name="skid"><color rgba="0.8 0.8 0.82 1"/></material>
    </visual>
    <visual>
      <origin xyz="0.4 -0.17 -0.015"/>
      <geometry><sphere radius="0.035"/></geometry>
      <material name="skid"/>
    </visual>
    <visual>
      <origin xyz="0.465 0 0.06" rpy="0 -0.9 0"/>
      <geometry><box size="0.11 0.4472 0.02"/></geometry>
      <material name="deck"><color rgba="0.25 0.52 0.8 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.03 0 0.02"/>
      <geometry><box size="0.94 0.4472 0.03"/></geometry>
      <material name="deck"/>
    </visual>
    <collision>
      <geometry><box size="1 0.4472135954999579 0.1"/></geometry>
    </collision>
  </link>
</robot>
