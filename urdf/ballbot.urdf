<?xml version="1.0"?>
<!--
  A ballbot: a 6 kg body on three omni wheels of radius 0.04 m, which stand on a free ball of radius
  0.1 m, such as the shipped "ball". They touch it 45 degrees from its top, at bearings of 60, 180
  and 300 degrees. The origin is the ball's centre and x points forward, so load both at
  (0, 0, 0.1), with flags=p.URDF_USE_INERTIA_FROM_FILE.

    surface = nh.SphereSurface(ball, radius=0.1)
    scene.add(
        nh.Ball(ball, radius=0.1),
        *(nh.OmniWheel(robot, j, radius=0.04, axis=(0, 0, 1), ground=surface) for j in range(3)),
    )
-->
<robot name="ballbot">
  <material name="body"><color rgba="0.25 0.52 0.8 1"/></material>
  <material name="tyre"><color rgba="0.95 0.72 0.25 1"/></material>

  <link name="body">
    <inertial>
      <origin xyz="0 0 0.38"/>
      <mass value="6"/>
      <inertia ixx="0.14" iyy="0.14" izz="0.03" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.0336 0.0582 0.1308" rpy="0 -0.7854 1.0472"/>
      <geometry><cylinder radius="0.018" length="0.07"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="-0.0672 0 0.1308" rpy="0 -0.7854 3.1416"/>
      <geometry><cylinder radius="0.018" length="0.07"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0.0336 -0.0582 0.1308" rpy="0 -0.7854 -1.0472"/>
      <geometry><cylinder radius="0.018" length="0.07"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.38"/>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.09 0.09 0.46"/></geometry>
      <material name="body"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.61"/>
      <geometry><sphere radius="0.088"/></geometry>
      <material name="body"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.42"/>
      <geometry><cylinder radius="0.09" length="0.54"/></geometry>
    </collision>
  </link>

  <joint name="left_axle" type="continuous">
    <parent link="body"/>
    <child link="left_wheel"/>
    <origin xyz="0.049497474683058 0.085732140997411 0.098994949366117"
            rpy="0 -0.7853981633974483 1.0471975511965976"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="left_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.1"/>
      <inertia ixx="4.2e-05" iyy="4.2e-05" izz="8e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.04 0.04 0.016"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <geometry><cylinder radius="0.04" length="0.016"/></geometry>
    </collision>
  </link>

  <joint name="rear_axle" type="continuous">
    <parent link="body"/>
    <child link="rear_wheel"/>
    <origin xyz="-0.098994949366117 0 0.098994949366117"
            rpy="0 -0.7853981633974483 3.141592653589793"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="rear_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.1"/>
      <inertia ixx="4.2e-05" iyy="4.2e-05" izz="8e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.04 0.04 0.016"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <geometry><cylinder radius="0.04" length="0.016"/></geometry>
    </collision>
  </link>

  <joint name="right_axle" type="continuous">
    <parent link="body"/>
    <child link="right_wheel"/>
    <origin xyz="0.049497474683058 -0.085732140997411 0.098994949366117"
            rpy="0 -0.7853981633974483 -1.0471975511965976"/>
    <axis xyz="0 0 1"/>
  </joint>
  <link name="right_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.1"/>
      <inertia ixx="4.2e-05" iyy="4.2e-05" izz="8e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><mesh filename="nh_meshes/cylinder.obj" scale="0.04 0.04 0.016"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision>
      <geometry><cylinder radius="0.04" length="0.016"/></geometry>
    </collision>
  </link>
</robot>
