<?xml version="1.0"?>
<!-- A force plate, whose top is 2 cm above its origin. -->
<robot name="plate">
  <link name="post">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="to_plate" type="fixed">
    <parent link="post"/>
    <child link="plate"/>
    <origin xyz="0 0 0"/>
  </joint>
  <link name="plate">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="2"/>
      <inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><box size="1.2 1.2 0.04"/></geometry>
    </collision>
  </link>
</robot>
