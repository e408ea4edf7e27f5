<?xml version="1.0"?>
<!-- Heron: an arm of six joints with a gripper, 1.2 m tall. -->
<robot name="heron">
  <link name="base">
    <collision><origin xyz="0 0 0.05"/><geometry><cylinder radius="0.1" length="0.1"/></geometry></collision>
  </link>
  <link name="shoulder">
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.07" length="0.12"/></geometry></collision>
    <collision><origin xyz="0 0 0.16" rpy="1.5707963268 0 0"/><geometry><cylinder radius="0.075" length="0.16"/></geometry></collision>
  </link>
  <link name="upper_arm">
    <collision><origin xyz="0 0.12 0" rpy="1.5707963268 0 0"/><geometry><cylinder radius="0.07" length="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.12 0.21"/><geometry><box size="0.08 0.06 0.42"/></geometry></collision>
    <collision><origin xyz="0 0.12 0.42" rpy="1.5707963268 0 0"/><geometry><cylinder radius="0.06" length="0.08"/></geometry></collision>
  </link>
  <link name="forearm">
    <collision><origin xyz="0 0.005 0" rpy="1.5707963268 0 0"/><geometry><cylinder radius="0.055" length="0.14"/></geometry></collision>
    <collision><origin xyz="0 0 0.13"/><geometry><cylinder radius="0.04" length="0.22"/></geometry></collision>
  </link>
  <link name="sleeve">
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.035" length="0.12"/></geometry></collision>
  </link>
  <link name="wrist">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry></collision>
    <collision><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.03" length="0.06"/></geometry></collision>
  </link>
  <link name="hand">
    <collision><origin xyz="0 0 0.015"/><geometry><box size="0.05 0.13 0.03"/></geometry></collision>
  </link>
  <link name="left_finger">
    <collision><origin xyz="0 0.006 0.04"/><geometry><box size="0.02 0.012 0.08"/></geometry></collision>
  </link>
  <link name="right_finger">
    <collision><origin xyz="0 -0.006 0.04"/><geometry><box size="0.02 0.012 0.08"/></geometry></collision>
  </link>
  <link name="tool"/>
  <joint name="pan" type="revolute">
    <parent link="base"/><child link="shoulder"/><origin xyz="0 0 0.1"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="2" effort="50"/>
  </joint>
  <joint name="lift" type="revolute">
    <parent link="shoulder"/><child link="upper_arm"/><origin xyz="0 0 0.16"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="2" effort="50"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><origin xyz="0 0 0.42"/><axis xyz="0 1 0"/>
    <limit lower="-2.7" upper="2.7" velocity="2.5" effort="50"/>
  </joint>
  <joint name="roll" type="revolute">
    <parent link="forearm"/><child link="sleeve"/><origin xyz="0 0 0.24"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="3" effort="50"/>
  </joint>
  <joint name="pitch" type="revolute">
    <parent link="sleeve"/><child link="wrist"/><origin xyz="0 0 0.15"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="3" effort="50"/>
  </joint>
  <joint name="spin" type="continuous">
    <parent link="wrist"/><child link="hand"/><origin xyz="0 0 0.07"/><axis xyz="0 0 1"/>
    <limit velocity="4" effort="50"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="hand"/><child link="left_finger"/><origin xyz="0 0 0.03"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.05" velocity="0.1" effort="50"/>
  </joint>
  <joint name="grip_mirror" type="prismatic">
    <parent link="hand"/><child link="right_finger"/><origin xyz="0 0 0.03"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.05" velocity="0.1" effort="50"/>
    <mimic joint="grip"/>
  </joint>
  <joint name="tool_mount" type="fixed">
    <parent link="hand"/><child link="tool"/><origin xyz="0 0 0.08"/>
  </joint>
</robot>
