//! Paths and point files.

use cellgraph_formats::output::Outputs;
use cellgraph_formats::states::{self, Coordinates, Request, Turn};

use crate::common::{Folder, example};
use crate::samples::{npy, npy_with, with_warnings};

const PLANE: &Coordinates = &Coordinates::new(2, Turn::None);
const SPACE: &Coordinates = &Coordinates::new(3, Turn::None);
const ROTATION: &Coordinates = &Coordinates::new(0, Turn::Quaternion);
const SE2: &Coordinates = &Coordinates::new(2, Turn::Angle);
const SE3: &Coordinates = &Coordinates::new(3, Turn::Quaternion);

fn read(name: &str, content: impl AsRef<[u8]>, of: &Coordinates) -> Result<Vec<f64>, String> {
    let states = states::read(&Folder::new().write(name, content), Request::new(of));
    states.map(|states| states.values).map_err(|error| error.to_string())
}

/// The numbers and then the warnings, or the refusal.
fn outcome(content: &str, request: Request) -> String {
    match with_warnings(|| states::read(&Folder::new().write("a.csv", content), request)) {
        (Ok(states), warnings) => {
            format!("{}{warnings}", states::spell(&states.values).replace(".0", ""))
        }
        (Err(error), _) => format!("refused: {error}"),
    }
}

/// Each case expects all of the outcome or, with `…` between them, some parts of it.
#[track_caller]
fn check(request: Request, cases: &[(&str, &str)]) {
    for &(content, expected) in cases {
        let outcome = outcome(content, request);
        let has_parts =
            expected.contains('…') && expected.split('…').all(|it| outcome.contains(it));
        assert!(outcome == expected || has_parts, "{content:?}: {outcome}");
    }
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
        "[[ 0.5\n  -1.  ]\n [ 2.\n   3.25]]\n",
        "array([[ 0.5 , -1.  ],\n       [ 2.  ,  3.25]], dtype=float32)\n",
        "Geometric path with 2 states\nRealVectorState [0.5 -1]\nRealVectorState [2 3.25]\n",
        "Path of run 3\n\neast,north\n0.5,-1\n2,3.25\n",
        "time,Y (m),X (m),note\n0,-1,0.5,start\n1,3.25,2,\n",
        "# y x\n-1 0.5\n3.25 2\n",
        ",0,1\n0,0.5,-1\n1,2,3.25\n",
        "\tx\ty\n0\t0.5\t-1\n1\t2\t3.25\n",
        "id,a,b\n7,0.5,-1\n8,2,3.25\n",
    ] {
        assert_eq!(read("a.csv", text, PLANE), expected, "{text:?}");
    }
    let columns = [0.5f32, 2.0, -1.0, 3.25].map(f32::to_be_bytes).concat();
    assert_eq!(read("a.npy", npy_with(2, ">f4", "True", "2, 2", &columns), PLANE), expected);
}

#[test]
fn a_header_orders_a_quaternion() {
    for header in [
        "w,x,y,z",
        "qw,qx,qy,qz",
        "q_w,q_x,q_y,q_z",
        "QuatW,QuatX,QuatY,QuatZ",
        "w_q,x_q,y_q,z_q",
        "orientation.w,orientation.x,orientation.y,orientation.z",
    ] {
        check(Request::new(ROTATION), &[(&format!("t,{header}\n0,4,1,2,3\n"), "1 2 3 4")]);
    }
    check(
        Request::new(ROTATION),
        &[
            ("q0,q1,q2,q3\n4,1,2,3\n", "refused…\"q0\" may be w or x"),
            ("t,roll,pitch,yaw\n0,1,2,3\n", "refused…line 1…\"roll\" is no part of a quaternion"),
            ("# t roll pitch yaw\n0 1 2 3\n", "refused…\"roll\""),
            ("roll,pitch,yaw\n1,2,3\n", "refused…\"roll\""),
            ("x,y,z,angle\n0,0,1,2\n", "refused…\"angle\""),
            ("ax,ay,az,Theta (deg)\n0,0,1,2\n", "refused…Theta"),
            ("time,a,b,c\n0,0,1,2\n", "refused…\"time\""),
            ("w,i,j,k\n4,1,2,3\n", "refused…\"w\" is out of place"),
            ("a,b,c,d\n1,2,3,4\n", "1 2 3 4…by position, as qx qy qz qw"),
            ("# angle of the arm\n1 2 3 4\n", "1 2 3 4"),
            ("x,y,z,qx,qy,qz,qw\n7,8,9,1,2,3,4\n", "1 2 3 4…no place for \"x\", \"y\" and \"z\""),
        ],
    );
}

#[test]
fn positions_are_found_under_common_prefixes() {
    for header in [
        "pos_y,pos_x",
        "posY,posX",
        "py,px",
        "y_pos,x_pos",
        "y_m,x_m",
        "x2,x1",
        "pose.position.y,pose.position.x",
        "robot_y,robot_x",
        "position[1],position[0]",
        "y north,x east",
    ] {
        check(Request::new(PLANE), &[(&format!("vx,vy,time,{header}\n7,8,9,2,1\n"), "1 2")]);
    }
    check(
        Request::new(PLANE),
        &[
            ("east,north\n1,2\n", "1 2…line 1…\"east\" and \"north\" are read by position, as x y"),
            ("x,y,theta\n1,2,3\n", "1 2…line 1…\"theta\""),
            ("x,y,lift,name\n1,2,3,a\n", "1 2…\"lift\", which"),
            ("y,x\ncm,cm\n2,1\n", "refused…line 2"),
            ("y (m) x (m)\n2 1\n", "1 2"),
            ("t,x\n0,1\n", "refused…\"x\" is out of place"),
            ("# x and y in metres\n1 2\n", "1 2"),
        ],
    );
}

#[test]
fn poses_are_found_by_name() {
    check(
        Request::new(SE2),
        &[
            ("t,yaw,x,y,yaw_rate\n0,3,1,2,9\n", "1 2 3"),
            ("x,y,theta (deg)\n1,2,180\n", "1 2 3.141592653589793"),
            ("x,y,a\n1,2,3\n", "1 2 3…by position, as x y theta"),
            ("theta,a,b\n3,1,2\n", "refused…\"theta\" is out of place"),
        ],
    );
    let all = "1 2 3 4 5 6 7";
    check(
        Request::new(SE3),
        &[
            ("# timestamp tx ty tz qx qy qz qw\n0 1 2 3 4 5 6 7\n", all),
            ("qw,qx,qy,qz,x,y,z\n7,4,5,6,1,2,3\n", all),
            (
                "%time,p.x,p.y,p.z,field.orientation.w,field.orientation.x,field.orientation.y,field.orientation.z\n0,1,2,3,7,4,5,6\n",
                all,
            ),
            ("t,x,y,z,roll,pitch,yaw\n0,1,2,3,4,5,6\n", "refused…\"roll\""),
        ],
    );
}

#[test]
fn a_pose_in_space_is_one_in_the_plane_if_it_stays_there() {
    let header = "x,y,z,qx,qy,qz,qw\n";
    check(
        Request::new(SE2),
        &[
            (&format!("{header}1,2,0,0,0,1,0\n3,4,0,0,0,0,-1\n"), "1 2 3.141592653589793 3 4 -0"),
            (&format!("{header}1,2,0,0,0,-1,1\n"), "1 2 -1.5707963267948966"),
            (&format!("{header}1,2,0.5,0,0,0,1\n"), "refused…line 2…\"z\" is not 0"),
            (&format!("{header}1,2,0,0.1,0,0,1\n"), "refused…line 2…no turn about z"),
            (&format!("{header}1,2,0,0,0,1,90\n"), "refused…line 2…between 1/2 and 2"),
        ],
    );
}

#[test]
fn a_unit_is_converted_or_refused() {
    for header in [
        "x (cm),y (cm)",
        "x,y [mm]",
        "x_cm,y_cm",
        "X/mm,Y/mm",
        "xcm,ycm",
        "x_px,y_px",
        "x in inches,y in inches",
        "pos_x_millimetres,pos_y_millimetres",
        "x (furlongs),y",
        "east (km),north (km)",
        "x (deg),y (deg)",
        "# x (cm) y (cm)",
        "# units: cm\nx,y",
    ] {
        check(Request::new(PLANE), &[(&format!("{header}\n1,2\n"), "refused…line 1…unit")]);
    }
    check(
        Request::new(PLANE),
        &[
            ("x (cm) y (cm)\n1 2\n", "refused…line 1…unit"),
            ("x cm y cm\n1 2\n", "refused…line"),
            ("# the robot is 30 cm wide\nx [m],y [m],speed (cm/s)\n1,2,3\n", "1 2"),
        ],
    );
    check(Request::new(SE2), &[("# x y theta in degrees\n1 2 90\n", "refused…line 1…unit")]);
}

#[test]
fn any_number_of_named_coordinates_come_in_any_order() {
    let names = Vec::from_iter((1..=32).map(|joint| format!("joint{joint}")));
    let arm = &Coordinates::named(names.clone());
    let header = Vec::from_iter(names.into_iter().rev()).join(",");
    let row = Vec::from_iter((1..=32).rev().map(|value| value.to_string())).join(",");
    let values = read("a.csv", format!("t,{header}\n0.5,{row}\n"), arm);
    assert_eq!(values, Ok((1..=32).map(f64::from).collect()));
    let leg = &Coordinates::named(vec!["hip".into(), "knee".into()]);
    check(
        Request::new(leg),
        &[
            ("Knee (deg),hip\n180,1\n", "1 3.141592653589793"),
            ("1 2\n", "1 2"),
            ("knee,ankle\n1,2\n", "refused…line 1…not \"hip\""),
        ],
    );
    let pairs = Request { is_pairs: true, ..Request::new(leg) };
    check(pairs, &[("goal_knee,goal_hip,start_hip,start_knee\n4,3,1,2\n", "1 2 3 4")]);
}

#[test]
fn a_row_may_hold_a_start_and_a_goal() {
    let pairs = |coordinates| Request { is_pairs: true, ..Request::new(coordinates) };
    for header in [
        "goal_x,goal_y,start_x,start_y",
        "gx,gy,sx,sy",
        "x_goal,y_goal,x_start,y_start",
        "x2,y2,x1,y1",
        "ToX (m),ToY (m),FromX (m),FromY (m)",
    ] {
        check(pairs(PLANE), &[(&format!("id,{header},length\n0,3,4,1,2,9\n"), "1 2 3 4")]);
    }
    check(
        pairs(PLANE),
        &[
            ("1 2 3 4\n5 6 7 8\n", "1 2 3 4 5 6 7 8"),
            ("x,y,x,y\n1,2,3,4\n", "1 2 3 4…of the start, and then of the goal"),
            ("1 2 3\n", "refused…line 1: this row has 3 fields, but a start with its goal has 4"),
        ],
    );
    check(pairs(SE2), &[("sx,sy,gx,gy,stheta,gtheta\n1,2,4,5,3,6\n", "1 2 3 4 5 6")]);
    let array = npy("<f8", "1, 2, 2", bytemuck::cast_slice(&[1.0, 2.0, 3.0, 4.0f64]));
    let read = states::read(&Folder::new().write("a.npy", array), pairs(PLANE));
    assert_eq!(read.unwrap().values, [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn no_line_is_passed_over_in_silence() {
    check(
        Request::new(PLANE),
        &[
            ("name,x,y\na,1,1\n#2,3,3\nb,1,8\n", "1 1 3 3 1 8"),
            ("#0 0\n1 1\n", "refused…line 1…--no-comments"),
            ("# a path\n1 1\n# 3 3\n#the end\n", "1 1"),
            ("1 1\n### ###\n2 2\n", "refused…line 2"),
            ("###;###\n1;1\n", "refused…line 1"),
            ("1;1\n2;###\n", "refused…line 2"),
            ("name,x,y\nstart,,1\nend,1,8\n", "refused…line 2…missing"),
            ("x;y\n1;1\n#WERT!;3\n", "refused…line 3…spreadsheet"),
            ("#N/D 3\n1 1\n", "refused…line 1…spreadsheet"),
            ("x,y\n1,1\nx,y\n2,2\n", "1 1 2 2"),
            ("0,1\n6,7\n", "refused…line 1…header"),
            ("x,y\n0,1\n6,7\n", "0 1 6 7"),
            ("0 1\n6 7\n", "0 1 6 7"),
            ("Run three\nx,y\n1,1\n", "1 1"),
            ("# y, x\n2 1\n", "1 2"),
            ("# y x\n2,1\n", "1 2"),
        ],
    );
    let request = Request { no_comments: true, ..Request::new(PLANE) };
    check(request, &[("name,x,y\n#1,1,1\n#2,3,3\n", "1 1 3 3")]);
}

#[test]
fn check_does_not_call_a_misread_path_free() {
    let folder = Folder::new();
    folder.write("path.csv", "pos_y,pos_x\n6.5,0.5\n6.5,3.5\n");
    let run = folder.run(&["check", &example("warehouse.toml"), "path.csv"]).exits(1);
    assert!(run.stdout.contains("hits bay"), "{run:?}");
    folder.write("path.csv", "x,y,theta\n1,1,0\n1,5.5,1.57\n");
    let run = folder.run(&["check", &example("sofa.toml"), "path.csv"]);
    assert!(run.stderr.contains("line 1") && run.stderr.contains("theta"), "{run:?}");
    folder.write("path.csv", "t,roll,pitch,yaw\n0,10,20,30\n1,10,20,40\n");
    folder.run(&["check", &example("spacecraft.toml"), "path.csv"]).refused(&["line 1", "roll"]);
}

#[test]
fn what_is_not_a_state_is_refused() {
    for (text, cause) in [
        ("0 1\n2 3 4\n", "line 2: this row has 3"),
        ("0 1\n2\n", "line 2: this row has 1"),
        ("nan 1\n2 3\n", "line 1: NaN"),
        ("0 1\n1e999 3\n", "line 2: inf"),
        ("o.5 1\n2 3\n", "line 1: \"o.5"),
        ("start 0 1\n2 3\n", "line 1: this row has 3"),
        ("1.5m 2m\n2 3\n", "line 1: column 1: \"1.5m\""),
        ("x,y\n,1\n", "line 2: column \"x\": the value is missing"),
        ("x,y,z\n0,1,2\n", "line 2: column \"z\" is not 0"),
        ("1,003 2.5\n", "points and commas"),
        ("0,1\n0.5,0.25\n0.1,0.75\n", "header"),
        ("not a path at all\n", "line 1"),
    ] {
        let message = read("a.csv", text, PLANE).unwrap_err();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
    assert!(read("a.npy", npy("<f8", "1, 3", &[0; 24]), PLANE).unwrap_err().contains("[1, 3]"));
}

#[test]
fn written_states_read_back_exactly() {
    let values = [0.1 + 0.2, -1e-300, 5e-324, f64::MAX, 1.0, 123_456_789.123_456_78];
    let folder = Folder::new();
    for path in ["a.txt", "a.csv", "a.npy"].map(|name| folder.path(name)) {
        let mut outputs = Outputs::default();
        cellgraph_formats::write::path(
            &outputs.reserve(&path, &[]).unwrap(),
            SPACE,
            &Vec::from_iter(values.chunks(3).map(Vec::from)),
        )
        .unwrap();
        outputs.commit().unwrap();
        assert_eq!(states::read(&path, Request::new(SPACE)).unwrap().values, values);
    }
}
