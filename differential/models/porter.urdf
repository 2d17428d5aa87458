<?xml version="1.0"?>
<!-- Four wheels, a lift and a boom. -->
<robot name="porter">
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
  <joint name="to_lift" type="prismatic">
    <parent link="chassis"/>
    <child link="lift"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.05" upper="0.2" effort="20" velocity="5"/>
  </joint>
  <link name="lift">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><box size="0.08 0.08 0.08"/></geometry>
    </collision>
  </link>
  <joint name="to_boom" type="revolute">
    <parent link="lift"/>
    <child link="boom"/>
    <origin xyz="0 0 0.15"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1" upper="1" effort="20" velocity="5"/>
    <dynamics damping="0.02"/>
  </joint>
  <link name="boom">
    <inertial>
      <origin xyz="0 0 0.1"/>
      <mass value="0.4"/>
      <inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.1" rpy="0 0 0"/>
      <geometry><box size="0.05 0.05 0.2"/></geometry>
    </collision>
  </link>
  <joint name="to_tool" type="fixed">
    <parent link="boom"/>
    <child link="tool"/>
    <origin xyz="0 0 0.25"/>
  </joint>
  <link name="tool">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.1"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><box size="0.06 0.06 0.06"/></geometry>
    </collision>
  </link>
</robot>
