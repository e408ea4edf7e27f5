//! STL, OBJ, PLY, glTF and COLLADA.

use cellgraph_formats::mesh;

use crate::common::Folder;
use crate::samples::{TETRAHEDRON, TETRAHEDRON_OBJ, binary_stl, gzip, text_stl, utf16};

fn read(content: &[u8]) -> Result<Vec<[[f64; 3]; 3]>, String> {
    let mesh = mesh::read(&Folder::new().write("part", content));
    mesh.map(|mesh| mesh.triangles.to_vec()).map_err(|error| error.to_string())
}

#[test]
fn every_form_gives_the_same_triangles() {
    let (obj, stl) = (TETRAHEDRON_OBJ, text_stl());
    let mut uncounted = binary_stl();
    uncounted[80] = 0;
    let forms: [Vec<u8>; _] = [
        format!("g one \\\n two\nusemtl \\\nred\nctech cparm 1\nstech cparma 1 1\n{obj}").into(),
        obj.replace("v 0 0 0", "mtllib C:\\parts\\\nv 0 0 0").into(),
        stl.replace("end", "end ").into(),
        stl.replace("my part", "facet normal of a vertex # 1").into(),
        obj.into(),
        obj.replace('\n', "\r").into(),
        obj.replace("f 1 2", "f 1 \\\n 2").replace("1.5 0", "1,5 0 0.2 0.2 0.2 # red").into(),
        utf16(&format!("\u{feff}{obj}"), u16::to_le_bytes),
        stl.clone().into(),
        format!("\u{feff}\r\n{}", stl.to_uppercase().replace('\n', "\r\n")).into(),
        stl.replace('\n', " ").into(),
        stl.replacen("endfacet\n", "endfacet\nendsolid\nsolid\n", 1).into(),
        utf16(&stl, u16::to_be_bytes),
        binary_stl(),
        [binary_stl(), vec![0; 70]].concat(),
        uncounted,
        gzip(&binary_stl()),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(read(form), Ok(TETRAHEDRON.to_vec()), "form {index}");
    }
}

#[test]
fn damaged_meshes_are_refused() {
    let (obj, stl) = (TETRAHEDRON_OBJ, text_stl());
    let with =
        |at: usize, bytes: [u8; 4]| [&binary_stl()[..at], &bytes, &binary_stl()[at + 4..]].concat();
    let cases: [(Vec<u8>, &str); 13] = [
        (obj.replace("f 1 2 3", "f 1 2 5").into(), "line 7: a face uses vertex 5"),
        (obj.replace("f 1 2 3", "f 0 1 2").into(), "line 7: a face uses vertex 0"),
        (obj.replace("f 1 2 3", "f 1").into(), "line 7: a face needs at least three"),
        (obj.replace("1.5", "nan").into(), "line 4: the coordinate \"nan\""),
        (obj.replace("1.5 0", "1.5").into(), "line 4: a vertex needs three"),
        (format!("{obj}cstype bspline\n").into(), "polygon mesh"),
        ("v 0 0 0\n".into(), "no triangles"),
        ("ply\nformat ascii 1.0\n".into(), "no end_header"),
        (stl[..stl.rfind(" facet").unwrap()].into(), "cut off"),
        (stl.replacen("endfacet", "", 1).into(), "line 9"),
        (binary_stl()[..200].into(), "claims 4 triangles but holds 2"),
        (with(80, [0xff; 4]), "claims 4294967295 triangles"),
        (with(150, f32::INFINITY.to_le_bytes()), "triangle 2 has the coordinate inf"),
    ];
    for (content, cause) in cases {
        let message = read(&content).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

const VERTICES: [[f32; 3]; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.5, 0.0], [0.0, 0.0, -2.0]];
const FACES: [[u8; 3]; 4] = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]];

fn ply(format: &str, body: &[u8]) -> Vec<u8> {
    let header = format!(
        "ply\r\nformat {format} 1.0\ncomment by a scanner\nelement vertex 4\nproperty float x\n\
         property float y\nproperty float z\nproperty float nx\nelement face 4\n\
         property list uchar uchar vertex_indices\nend_header\n"
    );
    [header.as_bytes(), body].concat()
}

fn binary_ply(format: &str, to_bytes: fn(f32) -> [u8; 4]) -> Vec<u8> {
    let vertices = VERTICES.map(|[x, y, z]| [x, y, z, f32::NAN].map(to_bytes).concat());
    ply(format, &[vertices.concat(), FACES.map(|[a, b, c]| [3, a, b, c]).concat()].concat())
}

const PLY_LINES: &str =
    "0 0 0 nan\n1. 0 0 1\n0 1.5 0 1\n\n0 0 -2 1\n3 0 1 2\n3 0 3 1\n3 0 2 3\n3 1 3 2\n";

#[test]
fn ply_is_read_in_each_encoding() {
    let little = binary_ply("binary_little_endian", f32::to_le_bytes);
    let text =
        |from, to| String::from_utf8(ply("ascii", PLY_LINES.as_bytes())).unwrap().replace(from, to);
    let utf16 = utf16(&text("\n", "\r\n"), u16::to_le_bytes);
    for file in [
        &text("", "").into(),
        &text("\n", "\r").into(),
        &text("nx", "scalar_Scan Angle (°)").into(),
        &utf16,
        &little,
        &binary_ply("binary_big_endian", f32::to_be_bytes),
    ] {
        assert_eq!(read(file), Ok(TETRAHEDRON.to_vec()));
    }
    let strip = text("face 4", "tristrips 1")
        .replace("3 0 1 2\n3 0 3 1\n3 0 2 3\n3 1 3 2", "8 0 1 2 3 -1 0 3 1");
    let ([a, b, c], d) = (TETRAHEDRON[0], TETRAHEDRON[1][1]);
    assert_eq!(read(strip.as_bytes()), Ok(vec![[a, b, c], [c, b, d], [a, d, b]]));
    for (file, cause) in [
        (little[..little.len() - 1].to_vec(), "face 3: the file is cut off"),
        (text("vertex 4", "vertex 99999999999").into(), "cut off"),
        (text("face 4", "face 3").into(), "more follows"),
        (text("3 0 3 1", "3 0 4 1").into(), "face 1: it uses vertex 4"),
        (text("1.5 0 1", "1.5 0").into(), "line 14: this line has fewer"),
        (text("1.5", "inf").into(), "triangle 1 has the coordinate inf"),
        (text("float z", "float w").into(), "x, y and z"),
        (text("float z", "real z").into(), "line 7"),
        (text("face 4", "polygon 4").into(), "\"polygon\" may hold a part"),
    ] {
        let message = read(&file).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

/// The tetrahedron twice: mirrored in x under a parent that lifts it by 10, and turned a quarter
/// about z and moved by 5 along x. A mirrored triangle has its corners in the other order.
#[track_caller]
fn assert_placed(triangles: Vec<[[f64; 3]; 3]>, unit: f64) {
    let mirrored = TETRAHEDRON.map(|[a, b, c]| [a, c, b].map(|[x, y, z]| [-x, y, z + 10.0]));
    let turned = TETRAHEDRON.map(|corners| corners.map(|[x, y, z]| [5.0 - y, x, z]));
    assert_eq!(triangles.len(), 8);
    for expected in mirrored.iter().chain(&turned) {
        let is_near = |found: &[[f64; 3]; 3]| {
            found
                .as_flattened()
                .iter()
                .zip(expected.as_flattened())
                .all(|(a, b)| (a - b * unit).abs() < 1e-12)
        };
        assert!(triangles.iter().any(is_near), "{expected:?} is not in {triangles:?}");
    }
}

fn gltf(buffer: &str) -> String {
    format!(
        r#"{{"asset": {{"version": "2.0"}}, "scene": 0, "scenes": [{{"nodes": [0, 2]}}],
        "nodes": [{{"children": [1], "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,10,1]}},
            {{"mesh": 0, "scale": [-1, 1, 1]}},
            {{"mesh": 0, "rotation": [0, 0, 0.7071068, 0.7071068], "translation": [5, 0, 0]}}, {{"mesh": 0}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "indices": 1}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}},
            {{"bufferView": 1, "componentType": 5121, "count": 12, "type": "SCALAR"}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 48}}, {{"buffer": 0, "byteOffset": 48, "byteLength": 12}}],
        "buffers": [{{{buffer}"byteLength": 60}}]}}"#
    )
}

const DATA_URI: &str = r#""uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAwD8AAAAAAAAAAAAAAAAAAADAAAECAAMBAAIDAQMC", "#;

#[test]
fn gltf_places_each_instance() {
    let data = [bytemuck::cast_slice(&VERTICES), FACES.as_flattened()].concat();
    let json = gltf("");
    let size = |bytes: usize| (bytes as u32).to_le_bytes();
    let glb = [
        b"glTF",
        &size(2)[..],
        &size(88 + json.len()),
        &size(json.len()),
        b"JSON",
        json.as_bytes(),
        &size(60),
        b"BIN\0",
        &data,
    ]
    .concat();
    assert_placed(read(&glb).unwrap(), 1.0);
    assert_placed(read(gltf(DATA_URI).as_bytes()).unwrap(), 1.0);
    let folder = Folder::new();
    folder.write("my part.bin", &data);
    assert_placed(
        mesh::read(&folder.write("a.gltf", gltf(r#""uri": "my%20part.bin", "#)))
            .unwrap()
            .triangles
            .to_vec(),
        1.0,
    );

    let with = |from, to| gltf(DATA_URI).replace(from, to).into_bytes();
    for (file, cause) in [
        (glb[..glb.len() - 1].to_vec(), "cut off"),
        (gltf(r#""uri": "lost.bin", "#).into(), "lost.bin: mesh 0: no such file"),
        (with("\"POSITION\": 0", "\"POSITION\": 7"), "mesh 0: there is no accessor 7"),
        (with("\"count\": 4", "\"count\": 3"), "uses vertex 3"),
        (with("\"count\": 12", "\"count\": 15"), "too short"),
        (with("\"scene\": 0", "\"extensionsRequired\": [\"KHR_draco_mesh_compression\"]"), "draco"),
        (with("\"children\": [1]", "\"children\": [0]"), "holds itself"),
        (with("0.7071068, 0.7071068", "1, 90"), "node 2: [0.0, 0.0, 1.0, 90.0] is no rotation"),
        (with("0,0,1,0, 0,0,10,1", "0,0,1,10, 0,0,0,1"), "transposed"),
        (with("\"scene\": 0, \"scenes\": [", "\"scenes\": [{\"nodes\": [3]}, "), "several scenes"),
    ] {
        let message = read(&file).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

const COLLADA: &str = r##"<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
<library_geometries><geometry id="part"><mesh>
<source id="points"><float_array id="numbers" count="12">0 0 0 1 0 0 0 1.5 0 0 0 -2</float_array>
<technique_common><accessor source="#numbers" count="4" stride="3"/></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#points"/></vertices>
<triangles><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/><p>9 0 9 1 9 2</p></triangles>
<polylist><input semantic="VERTEX" source="#v" offset="0"/><vcount>3 3</vcount><p>0 3 1 0 2 3</p></polylist>
<polygons><input semantic="VERTEX" source="#v" offset="0"/><p>1 3 2</p></polygons>
</mesh></geometry></library_geometries>
<library_nodes><node id="part"><scale>-1 1 1</scale><instance_geometry url="#part"/></node></library_nodes>
<library_visual_scenes><visual_scene id="all">
<node><matrix>1 0 0 0 0 1 0 0 0 0 1 10 0 0 0 1</matrix><instance_node url="#part"/></node>
<node><translate>5 0 0</translate><rotate>0 0 1 90</rotate><instance_geometry url="#part"/></node>
<node><lookat>0 0 0 1 1 1 0 0 1</lookat><instance_camera url="#eye"/></node>
</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene></COLLADA>"##;

#[test]
fn collada_places_each_instance_in_metres() {
    assert_placed(read(COLLADA.as_bytes()).unwrap(), 0.5);
    for (from, to, cause) in [
        ("1 3 2<", "1 4 2<", "line 10: a face uses vertex 4"),
        ("3 3<", "3 4<", "line 9: 6 corners"),
        ("5 0 0<", "5 0<", "line 15: a <translate> cannot have 2"),
        ("\"#all\"", "\"other.dae#all\"", "no <visual_scene> called"),
        (
            "instance_camera url=\"#eye\"",
            "instance_geometry url=\"#part\"",
            "<lookat> cannot be read",
        ),
        ("<scale>", "<instance_node url=\"#part\"/><scale>", "holds itself"),
        ("</COLLADA>", "", "cut off"),
        ("instance_camera", "instance_controller", "a skin or a morph"),
        ("mesh>", "spline>", "curves"),
        ("polygons>", "patches>", "<patches> cannot be read"),
        (
            "</library_geometries>",
            "<geometry id=\"part\"/></library_geometries>",
            "several <geometry>",
        ),
        (
            "stride=\"3\"/>",
            "><param name=\"X\"/><param name=\"Z\"/><param name=\"Y\"/></accessor>",
            "order",
        ),
        (
            "stride=\"3\"/>",
            "><param name=\"X\"/><param/><param name=\"Z\"/></accessor>",
            "three <param>",
        ),
        ("<scene>", &"<node>".repeat(100_000), "nested"),
    ] {
        let message = read(COLLADA.replace(from, to).as_bytes()).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn lines_and_points_are_triangles_without_area() {
    let [a, b, c, d] = VERTICES.map(|vertex| vertex.map(f64::from));
    let (points, pairs) = ([a, b, c, d].map(|it| [it; 3]).to_vec(), vec![[a, b, b], [c, d, d]]);
    let chain = vec![[a, b, b], [b, c, c], [c, d, d]];
    let obj = |element: &str| format!("v 0 0 0\nv 1 0 0\nv 0 1.5 0\nv 0 0 -2\n{element}");
    let ply = |header: &str, body: &str| {
        format!(
            "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
             property float z\n{header}end_header\n0 0 0\n1 0 0\n0 1.5 0\n0 0 -2\n{body}"
        )
    };
    let gltf = |mode: u8| {
        gltf(DATA_URI)
            .replace("[0, 2]", "[3]")
            .replace("\"indices\": 1", &format!("\"mode\": {mode}"))
    };
    let collada = |tag: &str| {
        let start = COLLADA[..COLLADA.find("<triangles>").unwrap()].replace("0.5", "1");
        let element = format!("<{tag}><input semantic='VERTEX'/><p>0 1 2 3</p></{tag}>");
        format!("{start}{element}</mesh></geometry></library_geometries></COLLADA>")
    };
    for (file, expected) in [
        (obj("p 1 2 3 4"), &points),
        (obj("l 1 2 3 4"), &chain),
        (obj("f 1 2\nl 3/1 4/2"), &pairs),
        (ply("", ""), &points),
        (ply("element edge 2\nproperty int vertex1\nproperty int vertex2\n", "0 1\n2 3"), &pairs),
        (ply("element face 2\nproperty list int int vertex_index\n", "2 0 1\n2 2 3"), &pairs),
        (gltf(0), &points),
        (gltf(1), &pairs),
        (gltf(2), &[&chain[..], &[[d, a, a]]].concat()),
        (gltf(3), &chain),
        (collada("extra"), &points),
        (collada("lines"), &pairs),
        (collada("linestrips"), &chain),
    ] {
        assert_eq!(read(file.as_bytes()).as_ref(), Ok(expected), "{file}");
    }
}

#[test]
fn gltf_is_morphed_and_then_skinned() {
    let folder = Folder::new();
    let mut unbinding = glam::DMat4::IDENTITY.to_cols_array().map(|it| it as f32);
    unbinding[13] = -1.0;
    // A point, its morph, its joints and their weights; then a matrix for each joint.
    let numbers = [1.0, 1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 1.0, 0.0, 0.0, 0.25, 0.75, 0.0, 0.0];
    folder.write("a.bin", bytemuck::cast_slice(&[&numbers[..], &unbinding, &unbinding].concat()));
    let accessors =
        [(0, "VEC3", 1), (12, "VEC3", 1), (24, "VEC4", 1), (40, "VEC4", 1), (56, "MAT4", 2)];
    let accessors = accessors.map(|(offset, kind, count)| {
        serde_json::json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "type": kind, "count": count})
    });
    let attributes = serde_json::json!({"POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3});
    let file = serde_json::json!({
        "asset": {}, "extensionsRequired": ["KHR_animation_pointer"],
        "animations": [{"channels": [{"sampler": 0, "target": {"path": "pointer"}}]}],
        "nodes": [
            {"mesh": 0}, {"mesh": 0, "weights": [1]}, {"mesh": 0, "skin": 0, "translation": [9, 9, 9]},
            {"translation": [4, 0, 0], "children": [4]}, {"translation": [0, 8, 0]},
        ],
        "skins": [{"joints": [3, 4], "inverseBindMatrices": 4}],
        "meshes": [{"weights": [0.5], "primitives": [{"attributes": attributes, "mode": 0, "targets": [{"POSITION": 1}]}]}],
        "accessors": accessors, "bufferViews": [{"buffer": 0, "byteLength": 184}], "buffers": [{"uri": "a.bin"}],
    });
    let mesh = mesh::read(&folder.write("a.gltf", file.to_string())).unwrap();
    assert_eq!(
        *mesh.triangles,
        [[1.0, 1.0, 1.0], [1.0, 1.0, 2.0], [5.0, 6.0, 1.0]].map(|it| [it; 3])
    );
}
