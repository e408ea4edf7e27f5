//! Point clouds. The samples of the fuzz target all hold the same four points.

use std::fs;
use std::path::Path;

use cellgraph_formats::cloud;

use crate::common::Folder;
use crate::samples::{gzip, utf16};

const POINTS: [[f64; 3]; 3] = [[-0.5, 0.25, 4.0], [1.0, 2.0, 3.0], [1.0, 2.0, 3.0]];

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/inputs/cloud").join(name)).unwrap()
}

fn read(name: &str, bytes: &[u8]) -> Result<Vec<[f64; 3]>, String> {
    let points = cloud::read(&Folder::new().write(name, bytes)).map_err(|it| it.to_string())?;
    let mut points = Vec::from_iter(points.iter().map(|point| point.to_array()));
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(points)
}

#[test]
fn every_format_gives_the_finite_points() {
    for name in ["binary.pcd", "compressed.pcd", "points.ply", "image.npy"] {
        let bytes = sample(name);
        assert_eq!(read(name, &bytes).unwrap(), POINTS, "{name}");
        assert!(read(name, &bytes[..bytes.len() - 3]).unwrap_err().contains(name));
    }
    for name in ["text.pcd", "plain.xyz", "named.csv"] {
        let text = String::from_utf8(sample(name)).unwrap();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide = utf16(&marked, u16::to_le_bytes);
        for bytes in [gzip(text.as_bytes()), text.into(), marked.into(), wide] {
            assert_eq!(read(name, &bytes).unwrap(), POINTS, "{name}");
        }
    }
}

#[test]
fn damage_is_refused_with_its_place() {
    let text = String::from_utf8(sample("text.pcd")).unwrap();
    for (name, content, place) in [
        ("a.pcd", text.replace("7 -0.5 0.25 4\n", ""), "4"),
        ("a.pcd", text.replace("0.25", "0.2x"), "line 14"),
        ("a.pcd", text.replace("x y z", "x y w"), "z"),
        ("a.xyz", "1 2 3\n4 5\n6 7 8\n".into(), "line 2"),
        ("a.xyz", "1 2\n4 5\n".into(), "x, y and z"),
    ] {
        let message = read(name, content.as_bytes()).unwrap_err();
        assert!(message.contains(name) && message.contains(place), "{message}");
    }
}
