<?xml version="1.0"?>
<!--
  A snake of eight segments, each 0.2 m long and 0.25 kg, with a skate under its middle. A segment's
  origin is the hinge at its front end, and x points forward. The base is the head, which also has
  two skids to keep the snake upright. Load it at (0, 0, 0.03).

    blade = dict(point=(-0.1, 0, -0.03), direction=(1, 0, 0), support=True, friction=1)
    scene.add(*(nh.Skate(snake, link, **blade) for link in range(-1, 7)))
    scene.add(*(nh.Glide(snake, center=(-0.04, y, -0.03), friction=0) for y in (-0.04, 0.04)))

  Drive joints 0 to 6 by position, with a wave that travels from the head to the tail:
  0.6 sin(3 t - 0.8 joint). Eight ideal skates would leave the seven motors two freedoms, which no
  sine wave satisfies. For an ideal snake, use nh.Planar and skates on links -1, 2 and 6 only.
  The inertias are the same with and without URDF_USE_INERTIA_FROM_FILE.
-->
<robot name="snake">
  <material name="skin"><color rgba="0.25 0.52 0.8 1"/></material>
  <material name="blade"><color rgba="0.85 0.27 0.2 1"/></material>
  <material name="brass"><color rgba="0.95 0.72 0.25 1"/></material>

  <link name="head">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <origin xyz="-0.04 0.04 -0.008"/>
      <geometry><sphere radius="0.022"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.04 -0.04 -0.008"/>
      <geometry><sphere radius="0.022"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_1" type="revolute">
    <parent link="head"/>
    <child link="segment_1"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_1">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_2" type="revolute">
    <parent link="segment_1"/>
    <child link="segment_2"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_2">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_3" type="revolute">
    <parent link="segment_2"/>
    <child link="segment_3"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_3">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_4" type="revolute">
    <parent link="segment_3"/>
    <child link="segment_4"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_4">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_5" type="revolute">
    <parent link="segment_4"/>
    <child link="segment_5"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_5">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_6" type="revolute">
    <parent link="segment_5"/>
    <child link="segment_6"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_6">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>

  <joint name="hinge_7" type="revolute">
    <parent link="segment_6"/>
    <child link="segment_7"/>
    <origin xyz="-0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2" velocity="10"/>
  </joint>
  <link name="segment_7">
    <inertial>
      <origin xyz="-0.1 0 0"/>
      <mass value="0.25"/>
      <inertia ixx="9.375e-05" iyy="0.000552083333333" izz="0.000608333333333" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.1 0 -0.002"/>
      <geometry><box size="0.09 0.008 0.056"/></geometry>
      <material name="blade"/>
    </visual>
    <visual>
      <geometry><cylinder radius="0.026" length="0.034"/></geometry>
      <material name="brass"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
      <material name="skin"/>
    </visual>
    <collision>
      <origin xyz="-0.1 0 0"/>
      <geometry><box size="0.16 0.06 0.03"/></geometry>
    </collision>
  </link>
</robot>
