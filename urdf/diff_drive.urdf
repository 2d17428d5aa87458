<?xml version="1.0"?>
<!--
  A differential drive: a 4 kg chassis, two 0.1 kg wheels of radius 0.1 m that are 0.4 m apart,
  and a fixed frictionless caster 0.25 m ahead of the axle. The origin is the middle of the axle,
  x points forward, and the chassis's mass centre is 0.1 m ahead. Load it at (0, 0, 0.1).
  Positive rates of joints 0 (left) and 1 (right) drive it forward.

    scene.add(
        nh.Disc(robot, "left_wheel", radius=0.1, axis=(0, 1, 0)),
        nh.Disc(robot, "right_wheel", radius=0.1, axis=(0, 1, 0)),
        nh.Glide(robot, "caster", radius=0.04),
    )

  Without URDF_USE_INERTIA_FROM_FILE the chassis and the caster keep their inertias, but pybullet
  gives each wheel the inertia of its bounding box.
-->
<robot name="diff_drive">
  <material name="tyre"><color rgba="0.95 0.72 0.25 1"/></material>

  <link name="chassis">
    <inertial>
      <origin xyz="0.1 0 0"/>
      <mass value="4"/>
      <inertia ixx="0.03746666666666667" iyy="0.05666666666666667" izz="0.08746666666666667"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.012" length="0.4"/></geometry>
      <material name="tyre"/>
    </visual>
    <visual>
      <origin xyz="0.1 0 0"/>
      <geometry><box size="0.4 0.32 0.1"/></geometry>
      <material name="chassis"><color rgba="0.25 0.52 0.8 1"/></material>
    </visual>
    <collision>
      <origin xyz="0.1 0 0"/>
      <geometry><box size="0.4 0.32 0.1"/></geometry>
    </collision>
  </link>

  <joint name="left_axle" type="continuous">
    <parent link="chassis"/>
    <child link="left_wheel"/>
    <origin xyz="0 0.2 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="left_wheel">
    <inertial>
      <mass value="0.1"/>
      <inertia ixx="0.0002575" iyy="0.0005" izz="0.0002575" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.1 0.1 0.03"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.1" length="0.03"/></geometry>
    </collision>
  </link>

  <joint name="right_axle" type="continuous">
    <parent link="chassis"/>
    <child link="right_wheel"/>
    <origin xyz="0 -0.2 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="right_wheel">
    <inertial>
      <mass value="0.1"/>
      <inertia ixx="0.0002575" iyy="0.0005" izz="0.0002575" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.1 0.1 0.03"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.1" length="0.03"/></geometry>
    </collision>
  </link>

  <joint name="caster_mount" type="fixed">
    <parent link="chassis"/>
    <child link="caster"/>
    <origin xyz="0.25 0 -0.06"/>
  </joint>
  <link name="caster">
    <contact><lateral_friction value="0"/></contact>
    <inertial>
      <mass value="0.05"/>
      <inertia ixx="0.000032" iyy="0.000032" izz="0.000032" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><sphere radius="0.04"/></geometry>
      <material name="caster"><color rgba="0.8 0.8 0.82 1"/></material>
    </visual>
    <collision>
      <geometry><sphere radius="0.04"/></geometry>
    </collision>
  </link>
</robot>
