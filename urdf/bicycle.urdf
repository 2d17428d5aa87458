<?xml version="1.0"?>
<!--
  The benchmark bicycle of Meijaard, Papadopoulos, Ruina and Schwab 2007,
  doi:10.1098/rspa.2007.1857. The frame's mass includes the rider, who is not drawn.

  The origin is the rear hub, x points forward, y left and z up. Load it at (0, 0, 0.3) with
  flags=p.URDF_USE_INERTIA_FROM_FILE, and release the three motors that pybullet starts with.

    scene.add(
        nh.Disc(bicycle, "rear_wheel", radius=0.3, axis=(0, 1, 0)),
        nh.Disc(bicycle, "front_wheel", radius=0.35, axis=(0, 1, 0)),
    )

  Joints: 0 rear_axle, 1 steer, 2 front_axle. Positive axle rates roll forward. Positive steer is
  to the left, where the paper's is to the right.

  Each inertia is given in its principal axes, because pybullet finds those only by iteration.
-->
<robot name="bicycle">
  <material name="frame"><color rgba="0.25 0.52 0.8 1"/></material>
  <material name="fork"><color rgba="0.85 0.27 0.2 1"/></material>
  <material name="tyre"><color rgba="0.3 0.3 0.32 1"/></material>

  <link name="frame">
    <inertial>
      <origin xyz="0.3 0 0.6" rpy="0 0.3217505543966422 0"/>
      <mass value="85"/>
      <inertia ixx="10" iyy="11" izz="2" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.8303 0 0.53" rpy="0 0.3142 3.1416"/>
      <geometry><cylinder radius="0.022" length="0.1472"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.6283 0 0.225" rpy="0 0.708 0"/>
      <geometry><cylinder radius="0.019" length="0.6713"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.5387 0 0.535" rpy="0 1.4458 0"/>
      <geometry><cylinder radius="0.016" length="0.5617"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.3163 0 0.3013" rpy="0 0.2758 3.1416"/>
      <geometry><cylinder radius="0.016" length="0.6885"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.41 0 -0.03" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.025" length="0.12"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.205 0.04 -0.015" rpy="0 1.6436 -0.073"/>
      <geometry><cylinder radius="0.01" length="0.4122"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.13 0.035 0.25" rpy="0 0.4843 -0.1526"/>
      <geometry><cylinder radius="0.008" length="0.565"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.47 0.065 -0.08" rpy="0 2.2655 0"/>
      <geometry><cylinder radius="0.009" length="0.1562"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.53 0.105 -0.13" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.014" length="0.09"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.205 -0.04 -0.015" rpy="0 1.6436 0.073"/>
      <geometry><cylinder radius="0.01" length="0.4122"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.13 -0.035 0.25" rpy="0 0.4843 0.1526"/>
      <geometry><cylinder radius="0.008" length="0.565"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.35 -0.065 0.02" rpy="0 0.8761 3.1416"/>
      <geometry><cylinder radius="0.009" length="0.1562"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.29 -0.105 0.07" rpy="0 1.5708 -1.5708"/>
      <geometry><cylinder radius="0.014" length="0.09"/></geometry><material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.22 0 0.64"/>
      <geometry><mesh filename="nh_meshes/sphere.obj" scale="0.13 0.06 0.025"/></geometry>
      <material name="frame"/>
    </visual>
    <collision>
      <origin xyz="0.5 0 0.4"/>
      <geometry><box size="0.6 0.2 0.5"/></geometry>
    </collision>
  </link>

  <joint name="rear_axle" type="continuous">
    <parent link="frame"/>
    <child link="rear_wheel"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="rear_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="2"/>
      <inertia ixx="0.0603" iyy="0.12" izz="0.0603" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/wheel.obj" scale="0.3 0.3 0.3"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.3" length="0.008"/></geometry>
    </collision>
  </link>

  <!-- The fork's origin is where its axis, tilted by pi/10, meets the ground. -->
  <joint name="steer" type="continuous">
    <parent link="frame"/>
    <child link="fork"/>
    <origin xyz="1.1 0 -0.3"/>
    <axis xyz="-0.3090169943749474 0 0.9510565162951535"/>
  </joint>
  <link name="fork">
    <inertial>
      <origin xyz="-0.2 0 0.7" rpy="0 -0.14189705460416394 0"/>
      <mass value="4"/>
      <inertia ixx="0.06" iyy="0.06" izz="0.006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.2811 0 0.865" rpy="0 0.3142 3.1416"/>
      <geometry><cylinder radius="0.014" length="0.2839"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.2899 0 1.01" rpy="0 1.2925 0"/>
      <geometry><cylinder radius="0.013" length="0.0728"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.2549 0 1.02" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.012" length="0.4"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.2388 0 0.735" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.014" length="0.11"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.1594 0.045 0.5425" rpy="0 2.7503 0"/>
      <geometry><cylinder radius="0.011" length="0.4165"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.3149 0.235 1.02" rpy="0 1.5708 2.6135"/>
      <geometry><cylinder radius="0.015" length="0.1389"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.1594 -0.045 0.5425" rpy="0 2.7503 0"/>
      <geometry><cylinder radius="0.011" length="0.4165"/></geometry><material name="fork"/>
    </visual>
    <visual>
      <origin xyz="-0.3149 -0.235 1.02" rpy="0 1.5708 -2.6135"/>
      <geometry><cylinder radius="0.015" length="0.1389"/></geometry><material name="fork"/>
    </visual>
    <collision>
      <origin xyz="-0.3049 0 1.02"/>
      <geometry><box size="0.14 0.54 0.03"/></geometry>
    </collision>
  </link>

  <joint name="front_axle" type="continuous">
    <parent link="fork"/>
    <child link="front_wheel"/>
    <origin xyz="-0.08 0 0.35"/>
    <axis xyz="0 1 0"/>
  </joint>
  <link name="front_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="3"/>
      <inertia ixx="0.1405" iyy="0.28" izz="0.1405" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="nh_meshes/wheel.obj" scale="0.35 0.35 0.3"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <origin rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.35" length="0.008"/></geometry>
    </collision>
  </link>
</robot>
