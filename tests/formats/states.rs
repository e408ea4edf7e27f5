//! Paths and point files.

use cellgraph_formats::output::Outputs;
use cellgraph_formats::states;

use crate::common::Folder;
use crate::samples::{npy, npy_with};

fn read(name: &str, content: impl AsRef<[u8]>, width: usize) -> Result<Vec<f64>, String> {
    let states = states::read(&Folder::new().write(name, content), width);
    states.map(|states| states.values).map_err(|error| error.to_string())
}

#[test]
fn every_spelling_gives_the_same_states() {
    let expected = Ok(vec![0.5, -1.0, 2.0, 3.25]);
    for text in [
        "0.5 -1\n2 3.25\n",
        "\u{feff} 5e-1\t−1 \r\n\r\n+2 3.25 # goal\r\n",
        "0.5, -1,\n2, 3.25,\n,,\n",
        "sep=;\n0,5;-1\n2;3,25\n",
        "0,5 -1\n2 3,25\n",
        "0,5\t-1\n2\t3,25\n",
        "\"0.5\",\"-1\"\n\"2\",\"3.25\"\n",
        "[[0.5, -1],\n [2, 3.25]]\n",
        "Geometric path with 2 states\nRealVectorState [0.5 -1]\nRealVectorState [2 3.25]\n",
        "Path of run 3\n\neast,north\n0.5,-1\n2,3.25\n",
        "time,Y (m),X (m),note\n0,-1,0.5,start\n1,3.25,2,\n",
        "# y x\n-1 0.5\n3.25 2\n",
        ",0,1\n0,0.5,-1\n1,2,3.25\n",
        "\tx\ty\n0\t0.5\t-1\n1\t2\t3.25\n",
        "id,a,b\n7,0.5,-1\n8,2,3.25\n",
    ] {
        assert_eq!(read("a.csv", text, 2), expected, "{text:?}");
    }
    let columns = [0.5f32, 2.0, -1.0, 3.25].map(f32::to_be_bytes).concat();
    assert_eq!(read("a.npy", npy_with(2, ">f4", "True", "2, 2", &columns), 2), expected);
}

#[test]
fn a_header_orders_a_quaternion() {
    assert_eq!(read("a.csv", "w,x,y,z\n4,1,2,3\n", 4), Ok(vec![1.0, 2.0, 3.0, 4.0]));
    assert_eq!(read("a.csv", "t,qw,qx,qy,qz\n0,4,1,2,3\n", 4), Ok(vec![1.0, 2.0, 3.0, 4.0]));
    assert!(read("a.csv", "q0,q1,q2,q3\n4,1,2,3\n", 4).unwrap_err().contains("q0 may be w or x"));
}

#[test]
fn what_is_not_a_state_is_refused() {
    for (text, cause) in [
        ("0 1\n2 3 4\n", "line 2: 3 values"),
        ("0 1\n2\n", "line 2: 1 value"),
        ("nan 1\n2 3\n", "line 1: NaN"),
        ("0 1\n1e999 3\n", "line 2: inf"),
        ("o.5 1\n2 3\n", "line 1: \"o.5\""),
        ("start 0 1\n2 3\n", "line 1: 3 values"),
        ("1.5m 2m\n2 3\n", "line 1: \"1.5m\""),
        ("x,y\n,1\n", "line 2: column 1 is empty"),
        ("x,y,z\n0,1,2\n", "line 1"),
        ("1,003 2.5\n", "points and commas"),
        ("0,1\n0.5,0.25\n0.1,0.75\n", "pandas"),
        ("not a path at all\n", "line 1"),
    ] {
        let message = read("a.csv", text, 2).unwrap_err();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
    assert!(read("a.npy", npy("<f8", "1, 3", &[0; 24]), 2).unwrap_err().contains("[1, 3]"));
}

#[test]
fn written_states_read_back_exactly() {
    let values = [0.1 + 0.2, -1e-300, 5e-324, f64::MAX, 1.0, 123_456_789.123_456_78];
    let folder = Folder::new();
    for path in ["a.txt", "a.csv", "a.npy"].map(|name| folder.path(name)) {
        let mut outputs = Outputs::default();
        states::write(&outputs.reserve(&path, &[]).unwrap(), 3, &values).unwrap();
        outputs.commit().unwrap();
        assert_eq!(states::read(&path, 3).unwrap().values, values);
    }
}
