<?xml version="1.0"?>
<!--
  A mecanum base: a 6 kg chassis on four wheels of radius r = 0.05 m, at x = +-0.2 m and
  y = +-0.15 m. x points forward. Load it at (0, 0, 0.05). The rollers are only drawn.

    slant = {"front_left": -1, "front_right": 1, "rear_left": 1, "rear_right": -1}
    scene.add_wheels(
        robot, overrides={link: {"roller_angle": sign * math.pi / 4} for link, sign in slant.items()}
    )

  Joints 0 to 3 are in that order. For the velocity (vx, vy) and yaw rate w, turn them at
  (vx - vy - 0.35 w, vx + vy + 0.35 w, vx + vy - 0.35 w, vx - vy + 0.35 w) / r.
-->
<robot name="mecanum">
  <material name="chassis"><color rgba="0.25 0.52 0.8 1"/></material>
  <material name="wheel"><color rgba="0.95 0.72 0.25 1"/></material>

  <link name="chassis">
    <inertial>
      <origin xyz="0 0 0.015"/>
      <mass value="6"/>
      <inertia ixx="0.0306" iyy="0.1268" izz="0.1538" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.015"/>
      <geometry><box size="0.5 0.24 0.06"/></geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.015" rpy="0 0 0"/>
      <geometry><box size="0.5 0.24 0.06"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="0.2 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.006" length="0.3"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="-0.2 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.006" length="0.3"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="0.17 0 0.05" rpy="0 0 0"/>
      <geometry><box size="0.06 0.12 0.02"/></geometry><material name="chassis"/>
    </visual>
  </link>

  <joint name="front_left_axle" type="continuous">
    <parent link="chassis"/>
    <child link="front_left"/>
    <origin xyz="0.2 0.15 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_left">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.00021" iyy="0.000375" izz="0.00021" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.05" length="0.03"/></geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.034" length="0.014"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.04" rpy="0 1.5708 -0.7854"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.0944 -0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 2.3562 -1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.0944 -2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 -2.3562"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 1.0472 -2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0.7854 -1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 1.0472 -0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
  </link>

  <joint name="front_right_axle" type="continuous">
    <parent link="chassis"/>
    <child link="front_right"/>
    <origin xyz="0.2 -0.15 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_right">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.00021" iyy="0.000375" izz="0.00021" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.05" length="0.03"/></geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.034" length="0.014"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.04" rpy="0 1.5708 0.7854"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.0944 0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 2.3562 1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.0944 2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 2.3562"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 1.0472 2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0.7854 1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 1.0472 0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
  </link>

  <joint name="rear_left_axle" type="continuous">
    <parent link="chassis"/>
    <child link="rear_left"/>
    <origin xyz="-0.2 0.15 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_left">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.00021" iyy="0.000375" izz="0.00021" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.05" length="0.03"/></geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.034" length="0.014"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.04" rpy="0 1.5708 0.7854"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.0944 0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 2.3562 1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.0944 2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 2.3562"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 1.0472 2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0.7854 1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 1.0472 0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
  </link>

  <joint name="rear_right_axle" type="continuous">
    <parent link="chassis"/>
    <child link="rear_right"/>
    <origin xyz="-0.2 -0.15 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_right">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.00021" iyy="0.000375" izz="0.00021" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.05" length="0.03"/></geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.034" length="0.014"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.04" rpy="0 1.5708 -0.7854"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.0944 -0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 2.3562 -1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.0944 -2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 -2.3562"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 1.0472 -2.1863"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0.7854 -1.5708"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 1.0472 -0.9553"/>
      <geometry><cylinder radius="0.008" length="0.04"/></geometry><material name="wheel"/>
    </visual>
  </link>
</robot>
