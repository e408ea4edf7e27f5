//! STL and OBJ.

use cellgraph_formats::mesh;

use crate::common::Folder;
use crate::samples::{TETRAHEDRON, TETRAHEDRON_OBJ, binary_stl, gzip, text_stl, utf16};

fn read(content: &[u8]) -> Result<Vec<[[f64; 3]; 3]>, String> {
    mesh::read(&Folder::new().write("part", content)).map_err(|error| error.to_string())
}

#[test]
fn every_form_gives_the_same_triangles() {
    let (obj, stl) = (TETRAHEDRON_OBJ, text_stl());
    let mut uncounted = binary_stl();
    uncounted[80] = 0;
    let forms: [Vec<u8>; _] = [
        format!("g one \\\n two\nusemtl \\\nred\nctech cparm 1\nstech cparma 1 1\n{obj}f 1 2\n")
            .into(),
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
        ("ply\nformat ascii 1.0\n".into(), "line 1: \"ply\""),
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
