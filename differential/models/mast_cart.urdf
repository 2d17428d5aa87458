<?xml version="1.0"?>
<!-- Four wheels, and a mast on a spherical joint. -->
<robot name="mast_cart">
  <link name="chassis">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="6"/>
      <inertia ixx="0.15" iyy="0.15" izz="0.15" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><box size="0.5 0.3 0.08"/></geometry>
    </collision>
  </link>
  <joint name="to_front_left" type="continuous">
    <parent link="chassis"/>
    <child link="front_left"/>
    <origin xyz="0.2 0.2 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_left">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.002" iyy="0.002" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.1" length="0.04"/></geometry>
    </collision>
  </link>
  <joint name="to_front_right" type="continuous">
    <parent link="chassis"/>
    <child link="front_right"/>
    <origin xyz="0.2 -0.2 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_right">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.002" iyy="0.002" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.1" length="0.04"/></geometry>
    </collision>
  </link>
  <joint name="to_rear_left" type="continuous">
    <parent link="chassis"/>
    <child link="rear_left"/>
    <origin xyz="-0.2 0.2 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_left">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.002" iyy="0.002" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.1" length="0.04"/></geometry>
    </collision>
  </link>
  <joint name="to_rear_right" type="continuous">
    <parent link="chassis"/>
    <child link="rear_right"/>
    <origin xyz="-0.2 -0.2 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_right">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.002" iyy="0.002" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.1" length="0.04"/></geometry>
    </collision>
  </link>
  <joint name="to_mast" type="spherical">
    <parent link="chassis"/>
    <child link="mast"/>
    <origin xyz="0 0 0.25"/>
  </joint>
  <link name="mast">
    <inertial>
      <origin xyz="0 0 0.1"/>
      <mass value="0.3"/>
      <inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.1" rpy="0 0 0"/>
      <geometry><box size="0.06 0.08 0.1"/></geometry>
    </collision>
  </link>
</robot>
