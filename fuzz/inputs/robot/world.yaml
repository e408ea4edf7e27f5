fixed_frame_transforms:
  - { header: { frame_id: bench }, transform: &place { translation: [1, 0, 0], rotation: [0, 0, 0, 1] } }
allowed_collision_matrix: { entry_names: [hand, can], entry_values: [[false, true], [true, false]] }
robot_state:
  attached_collision_objects:
    - { link_name: tool, object: { id: pea, primitives: [{ type: 2, dimensions: [0.01] }], pose: *place } }
world:
  collision_objects:
    - id: can
      header: { frame_id: bench }
      primitives: [{ type: cylinder, dimensions: [0.1, 0.03] }, { type: cone, dimensions: [0.1, 0.03] }]
      primitive_poses: [*place, *place]
      meshes: [{ vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0]], triangles: [[0, 1, 2]] }, { resource: part.obj }]
      mesh_poses: [*place, *place]
      planes: [{ coef: [0, 0, 1, 1] }]
      plane_poses: [*place]
