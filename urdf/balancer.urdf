<?xml version="1.0"?>
<!--
  A two-wheeled balancing robot: a 3 kg body whose mass centre is 0.25 m above the axle, on 0.3 kg
  wheels of radius 0.1 m that are 0.36 m apart. The origin is the middle of the axle and x points
  forward. Load it at (0, 0, 0.1) with flags=p.URDF_USE_INERTIA_FROM_FILE. Positive rates of joints
  0 (left) and 1 (right) drive it forward.

    scene.add_wheels(robot)
-->
<robot name="balancer">
  <material name="body"><color rgba="0.25 0.52 0.8 1"/></material>
  <material name="tyre"><color rgba="0.95 0.72 0.25 1"/></material>

  <link name="body">
    <inertial>
      <origin xyz="0 0 0.25"/>
      <mass value="3"/>
      <inertia ixx="0.1" iyy="0.08" izz="0.025" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.035" length="0.32"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0 0.125 0.23"/>
      <geometry><box size="0.04 0.015 0.46"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0 -0.125 0.23"/>
      <geometry><box size="0.04 0.015 0.46"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.16"/>
      <geometry><box size="0.12 0.26 0.015"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.42"/>
      <geometry><box size="0.12 0.28 0.14"/></geometry>
      <material name="body"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.25"/>
      <geometry><box size="0.12 0.28 0.48"/></geometry>
    </collision>
  </link>

  <joint name="left_axle" type="continuous">
    <parent link="body"/>
    <child link="left_wheel"/>
    <origin xyz="0 0.18 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="left_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.0008" iyy="0.0015" izz="0.0008" ixy="0" ixz="0" iyz="0"/>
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
    <parent link="body"/>
    <child link="right_wheel"/>
    <origin xyz="0 -0.18 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="right_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.0008" iyy="0.0015" izz="0.0008" ixy="0" ixz="0" iyz="0"/>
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
</robot>
