# A motion plan request of MoveIt, for shelf.toml: from its home, the arm turns to the side.
group_name: arm
start_state:
  joint_state:
    name: [pan, lift, elbow, roll, pitch, spin, grip]
    position: [0, -0.6, 1.8, 0, 1.2, 0, 0.05]
goal_constraints:
  - joint_constraints:
      - { joint_name: pan, position: 1.6 }
      - { joint_name: lift, position: 0.6 }
