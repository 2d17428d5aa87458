<?xml version="1.0"?>
<!--
  A three-wheel omni base: a 3 kg chassis on wheels of radius r = 0.05 m, 0.18 m from the centre
  at bearings b = 60, 180 and 300 degrees. x points forward. Load it at (0, 0, 0.05). The rollers
  are only drawn.

    scene.add_wheels(
        robot, overrides={link: {"roller_angle": 0} for link in ("left", "rear", "right")}
    )

  Joints 0 to 2 are in that order, and their axes point outward. For the velocity (vx, vy) and
  yaw rate w, turn each at (vx sin b - vy cos b - 0.18 w) / r.
-->
<robot name="omni_base">
  <material name="chassis"><color rgba="0.25 0.52 0.8 1"/></material>
  <material name="wheel"><color rgba="0.95 0.72 0.25 1"/></material>

  <link name="chassis">
    <inertial>
      <origin xyz="0 0 0.015"/>
      <mass value="3"/>
      <inertia ixx="0.017775" iyy="0.017775" izz="0.03375" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.015"/>
      <geometry><cylinder radius="0.15" length="0.06"/></geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.015" rpy="0 0 0"/>
      <geometry><cylinder radius="0.15" length="0.06"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="0.08 0.1386 0" rpy="0 1.5708 1.0472"/>
      <geometry><cylinder radius="0.006" length="0.04"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="-0.16 0 0" rpy="0 1.5708 3.1416"/>
      <geometry><cylinder radius="0.006" length="0.04"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="0.08 -0.1386 0" rpy="0 1.5708 5.236"/>
      <geometry><cylinder radius="0.006" length="0.04"/></geometry><material name="chassis"/>
    </visual>
    <visual>
      <origin xyz="0.09 0 0.05" rpy="0 0 0"/>
      <geometry><box size="0.05 0.1 0.02"/></geometry><material name="chassis"/>
    </visual>
  </link>

  <joint name="left_axle" type="continuous">
    <parent link="chassis"/>
    <child link="left"/>
    <origin xyz="0.09 0.155884572681199 0" rpy="0 0 -0.523598775598299"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="left">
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
      <origin xyz="0 0 -0.04" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.3562 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 3.1416 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.3562 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 0.7854 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 0.7854 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
  </link>

  <joint name="rear_axle" type="continuous">
    <parent link="chassis"/>
    <child link="rear"/>
    <origin xyz="-0.18 0 0" rpy="0 0 1.570796326794896"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear">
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
      <origin xyz="0 0 -0.04" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.3562 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 3.1416 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.3562 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 0.7854 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 0.7854 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
  </link>

  <joint name="right_axle" type="continuous">
    <parent link="chassis"/>
    <child link="right"/>
    <origin xyz="0.09 -0.155884572681199 0" rpy="0 0 3.665191429188092"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="right">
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
      <origin xyz="0 0 -0.04" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 -0.0283" rpy="0 2.3562 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0 0" rpy="0 3.1416 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="-0.0283 0 0.0283" rpy="0 2.3562 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.04" rpy="0 1.5708 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 0.0283" rpy="0 0.7854 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
    <visual>
      <origin xyz="0.0283 0 -0.0283" rpy="0 0.7854 0"/>
      <geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="wheel"/>
    </visual>
  </link>
</robot>
