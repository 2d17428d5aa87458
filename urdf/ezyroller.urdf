<?xml version="1.0"?>
<!--
  The EzyRoller, which moves forward when its steering is waggled. The frame has 1 kg and
  0.1 kg m^2 about the vertical, a skate 0.5 m behind its mass centre and a hinge 0.5 m ahead.
  The steering link has a skate 0.25 m behind the hinge. It is massless in the classical model and
  1 g here, because pybullet freezes a massless link. The origin is the frame's mass centre and
  x points forward. Load it at (0, 0, 0.1).

    scene.add(
        nh.Planar(roller),
        nh.Skate(roller, point=(-0.5, 0, -0.1), direction=(1, 0, 0)),
        nh.Skate(roller, "steering", point=(-0.25, 0, -0.1), direction=(1, 0, 0)),
    )

  The collision boxes are sized so that the inertias are the same with and without
  URDF_USE_INERTIA_FROM_FILE.
-->
<robot name="ezyroller">
  <link name="frame">
    <inertial>
      <mass value="1"/>
      <inertia ixx="0.0168" iyy="0.08346666666666666" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.5 0 -0.04"/>
      <geometry><box size="0.18 0.012 0.12"/></geometry>
      <material name="blade"><color rgba="0.85 0.27 0.2 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.25 0 0"/>
      <geometry><box size="0.5 0.4472 0.04"/></geometry>
      <material name="frame"><color rgba="0.25 0.52 0.8 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.4 0 0.11" rpy="0 -0.25 0"/>
      <geometry><box size="0.03 0.36 0.22"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.25 0 0"/>
      <geometry><box size="0.5 0.05 0.04"/></geometry>
      <material name="frame"/>
    </visual>
    <collision>
      <geometry><box size="1 0.4472135954999579 0.04"/></geometry>
    </collision>
  </link>

  <joint name="hinge" type="continuous">
    <parent link="frame"/>
    <child link="steering"/>
    <origin xyz="0.5 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="steering">
    <inertial>
      <origin xyz="-0.125 0 -0.035"/>
      <mass value="0.001"/>
      <inertia ixx="1.0833333333333333e-7" iyy="5.241666666666667e-6" izz="5.283333333333333e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.25 0 -0.0625"/>
      <geometry><box size="0.18 0.012 0.075"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <origin xyz="-0.125 0 -0.035"/>
      <geometry><box size="0.25 0.03 0.02"/></geometry>
      <material name="bars"><color rgba="0.95 0.72 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 0.01"/>
      <geometry><cylinder radius="0.03" length="0.11"/></geometry>
      <material name="bars"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.05" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.015" length="0.5"/></geometry>
      <material name="bars"/>
    </visual>
    <collision>
      <origin xyz="-0.125 0 -0.035"/>
      <geometry><box size="0.25 0.03 0.02"/></geometry>
    </collision>
  </link>
</robot>
