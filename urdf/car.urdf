<?xml version="1.0"?>
<!--
  A 1500 kg car, with half of its weight on each axle. Its wheelbase is 2.7 m, its track 1.56 m and
  its wheels' radius 0.32 m. The origin is on the road, midway between the wheels; x points forward
  and y to the left. Load it at (0, 0, 0), with URDF_USE_INERTIA_FROM_FILE.

    joint          front_left  front_right  rear_left  rear_right   positive
    _suspension    0           3            6          8            lifts the wheel
    _steer         1           4                                    turns left
    _axle          2           5            7          9            drives forward

  A URDF has no springs, so as loaded the car rests on its bump stops, 8 cm low, and drives like a
  kart. These springs carry it at its ride height, where the suspension's joints are at 0:

    for joint in 0, 3, 6, 8:
        p.setJointMotorControl2(car, joint, p.VELOCITY_CONTROL, force=0)
        scene.add(nh.Spring(car, joint, stiffness=33000, damping=3000, rest=-0.1))

  In a program with no scene of its own, PD_CONTROL with those three numbers takes the Spring's
  place. pybullet holds a joint below 100 rad/s, which is 32 m/s here; changeDynamics(car, -1,
  maxJointVelocity=...) raises that.
-->
<robot name="car">
  <link name="chassis">
    <inertial>
      <origin xyz="0 0 0.52"/>
      <mass value="1340"/>
      <inertia ixx="480" iyy="1950" izz="2150" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><mesh filename="nh_meshes/car_body.obj"/></geometry>
      <material name="paint"><color rgba="0.35 0.62 0.92 1"/></material>
    </visual>
    <collision>
      <origin xyz="0 0 0.56"/>
      <geometry><box size="4.2 1.7 0.6"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.3 0 1.12"/>
      <geometry><box size="1.8 1.4 0.52"/></geometry>
    </collision>
  </link>

  <joint name="front_left_suspension" type="prismatic">
    <parent link="chassis"/>
    <child link="front_left_strut"/>
    <axis xyz="0 0 1"/>
    <origin xyz="1.35 0.78 0.32"/>
    <limit lower="-0.1" upper="0.08" effort="20000" velocity="5"/>
  </joint>
  <link name="front_left_strut">
    <inertial>
      <mass value="9"/>
      <inertia ixx="0.1" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_left_steer" type="revolute">
    <parent link="front_left_strut"/>
    <child link="front_left_knuckle"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.7" upper="0.7" effort="2000" velocity="5"/>
  </joint>
  <link name="front_left_knuckle">
    <inertial>
      <mass value="9"/>
      <inertia ixx="0.1" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_left_axle" type="continuous">
    <parent link="front_left_knuckle"/>
    <child link="front_left_wheel"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_left_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="22"/>
      <inertia ixx="0.75" iyy="1.3" izz="0.75" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.32 0.32 0.2"/></geometry>
      <material name="tyre"><color rgba="0.3 0.3 0.32 1"/></material>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.32" length="0.2"/></geometry>
    </collision>
  </link>

  <joint name="front_right_suspension" type="prismatic">
    <parent link="chassis"/>
    <child link="front_right_strut"/>
    <axis xyz="0 0 1"/>
    <origin xyz="1.35 -0.78 0.32"/>
    <limit lower="-0.1" upper="0.08" effort="20000" velocity="5"/>
  </joint>
  <link name="front_right_strut">
    <inertial>
      <mass value="9"/>
      <inertia ixx="0.1" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_right_steer" type="revolute">
    <parent link="front_right_strut"/>
    <child link="front_right_knuckle"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.7" upper="0.7" effort="2000" velocity="5"/>
  </joint>
  <link name="front_right_knuckle">
    <inertial>
      <mass value="9"/>
      <inertia ixx="0.1" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_right_axle" type="continuous">
    <parent link="front_right_knuckle"/>
    <child link="front_right_wheel"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_right_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="22"/>
      <inertia ixx="0.75" iyy="1.3" izz="0.75" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.32 0.32 0.2"/></geometry>
      <material name="tyre"><color rgba="0.3 0.3 0.32 1"/></material>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.32" length="0.2"/></geometry>
    </collision>
  </link>

  <joint name="rear_left_suspension" type="prismatic">
    <parent link="chassis"/>
    <child link="rear_left_strut"/>
    <axis xyz="0 0 1"/>
    <origin xyz="-1.35 0.78 0.32"/>
    <limit lower="-0.1" upper="0.08" effort="20000" velocity="5"/>
  </joint>
  <link name="rear_left_strut">
    <inertial>
      <mass value="18"/>
      <inertia ixx="0.2" iyy="0.2" izz="0.2" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="rear_left_axle" type="continuous">
    <parent link="rear_left_strut"/>
    <child link="rear_left_wheel"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_left_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="22"/>
      <inertia ixx="0.75" iyy="1.3" izz="0.75" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.32 0.32 0.2"/></geometry>
      <material name="tyre"><color rgba="0.3 0.3 0.32 1"/></material>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.32" length="0.2"/></geometry>
    </collision>
  </link>

  <joint name="rear_right_suspension" type="prismatic">
    <parent link="chassis"/>
    <child link="rear_right_strut"/>
    <axis xyz="0 0 1"/>
    <origin xyz="-1.35 -0.78 0.32"/>
    <limit lower="-0.1" upper="0.08" effort="20000" velocity="5"/>
  </joint>
  <link name="rear_right_strut">
    <inertial>
      <mass value="18"/>
      <inertia ixx="0.2" iyy="0.2" izz="0.2" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="rear_right_axle" type="continuous">
    <parent link="rear_right_strut"/>
    <child link="rear_right_wheel"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_right_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="22"/>
      <inertia ixx="0.75" iyy="1.3" izz="0.75" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.32 0.32 0.2"/></geometry>
      <material name="tyre"><color rgba="0.3 0.3 0.32 1"/></material>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.32" length="0.2"/></geometry>
    </collision>
  </link>
</robot>
