<?xml version="1.0"?>
<!-- A paddle on an upright hinge. -->
<robot name="spinner">
  <link name="post">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="to_paddle" type="continuous">
    <parent link="post"/>
    <child link="paddle"/>
    <origin xyz="0 0 0.15"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="paddle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0.003" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><box size="0.12 0.08 0.1"/></geometry>
    </collision>
  </link>
</robot>
