<?xml version="1.0"?>
<!-- A fixed arm with each kind of joint. -->
<robot name="arm">
  <link name="foot">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="to_lift" type="prismatic">
    <parent link="foot"/>
    <child link="lift"/>
    <origin xyz="0 0 0.3"/>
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
  <joint name="to_mast" type="spherical">
    <parent link="tool"/>
    <child link="mast"/>
    <origin xyz="0 0 0.1"/>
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
