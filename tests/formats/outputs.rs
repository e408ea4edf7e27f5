//! Output files: their contents, and that they appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};

use crate::common::Folder;
use crate::samples::{BITS, BITS_CELLS};

/// With a small input, a large one and an old output.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("in.txt", BITS);
    folder.write(
        "cube.txt",
        (0..1 << 13).map(|corner| format!("{corner:013b}\n")).collect::<String>(),
    );
    folder.write("old.txt", "old");
    folder
}

#[track_caller]
fn assert_untouched(folder: &Folder, others: &[&str]) {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| !others.contains(&name.as_str()));
    names.sort();
    assert_eq!(names, ["cube.txt", "in.txt", "old.txt"]);
    assert_eq!([folder.read_text("in.txt"), folder.read_text("old.txt")], [BITS, "old"]);
}

#[test]
fn text_formats_hold_what_they_should() {
    let folder = folder();
    for (option, name, expected) in [
        ("--cells", "c.txt", BITS_CELLS),
        ("--labels", "l.TXT", "0\n1\n0\n2\n"),
        ("--edges", "e.csv", "u,v,position\n0,1,3\n1,2,0\n"),
        ("--edges", "e.tsv", "u\tv\tposition\n0\t1\t3\n1\t2\t0\n"),
        ("-o", "g.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"),
    ] {
        folder.run(&["build", "in.txt", option, name]).exits(0);
        assert_eq!(folder.read_text(name), expected);
    }
}

#[test]
fn a_large_array_is_the_same_in_a_file_and_a_pipe() {
    let folder = Folder::new();
    folder
        .write("in.txt", (0..1 << 17).map(|corner| format!("{corner:017b}\n")).collect::<String>());
    symlink("/dev/stdout", folder.path("piped.npy")).unwrap();
    folder.run(&["build", "in.txt", "--edges", "e.npy", "--threads", "3"]).exits(0);
    let piped =
        folder.command(&["build", "in.txt", "--edges", "piped.npy"]).output().unwrap().stdout;
    assert_eq!(piped.len(), 128 + 8 * (17 << 16));
    assert!(piped == folder.read("e.npy"));
}

#[test]
fn markup_in_a_vector_stays_text() {
    let folder = Folder::new();
    folder.write("in.txt", "<a&\\\n<b&\\\n");
    folder.run(&["build", "in.txt", "-o", "g.graphml"]).exits(0);
    let xml = folder.read_text("g.graphml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let vectors = document.descendants().filter(|node| node.attribute("key") == Some("vector"));
    assert_eq!(vectors.map(|node| node.text().unwrap()).collect::<Vec<_>>(), ["<a&\\", "<b&\\"]);
}

#[test]
fn wrong_destinations_are_refused_before_the_input_is_read() {
    let folder = folder();
    let build = |outputs: &[&str]| folder.run(&[&["build", "absent.txt"], outputs].concat());
    build(&["--cells", "old.txt", "--edges", "e.xlsx"]).refused(&["e.xlsx", ".csv, .tsv or .npy"]);
    build(&["--cells", "nowhere/c.txt"]).refused(&["nowhere/c.txt", "folder does not exist"]);
    build(&["--cells", "."]).refused(&["folder"]);
    build(&["--cells", "new.txt", "--labels", "./new.txt"]).refused(&["another output"]);
    build(&["--cells", "-", "--labels", "/dev/stdout"]).refused(&["another output"]);
    assert_untouched(&folder, &[]);
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = folder();
    symlink("in.txt", folder.path("soft.txt")).unwrap();
    fs::hard_link(folder.path("in.txt"), folder.path("hard.txt")).unwrap();
    for name in ["in.txt", "./in.txt", "soft.txt", "hard.txt"] {
        folder.run(&["build", "in.txt", "--cells", name]).refused(&["overwrite the input"]);
    }
    let mut redirected = folder.command(&["build", "-", "--cells", "in.txt"]);
    let output = redirected.stdin(File::open(folder.path("in.txt")).unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_untouched(&folder, &["soft.txt", "hard.txt"]);
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = folder();
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    fs::set_permissions(folder.path("old.txt"), Permissions::from_mode(0o640)).unwrap();
    symlink("old.txt", folder.path("link.txt")).unwrap();
    folder.run(&["build", "in.txt", "--cells", "link.txt", "--labels", "new.txt"]).exits(0);
    assert!(folder.path("link.txt").is_symlink());
    assert_eq!(folder.read_text("old.txt"), BITS_CELLS);
    assert_eq!([mode("old.txt"), mode("new.txt")], [0o640, mode("in.txt")]);
}

#[test]
fn one_failed_output_holds_back_the_others() {
    let folder = folder();
    for edges in ["e.csv", "e.npy"] {
        let mut command =
            folder.command(&["build", "cube.txt", "--cells", "old.txt", "--edges", edges]);
        let limit = libc::rlimit { rlim_cur: 200_000, rlim_max: 200_000 };
        // SAFETY: `setrlimit` is safe between fork and exec, and `limit` outlives it.
        unsafe {
            command.pre_exec(move || {
                libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
                Ok(())
            });
        }
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(3), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(&format!("cannot write {edges}")));
        assert_untouched(&folder, &[]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_a_system_failure() {
    let folder = folder();
    let run =
        folder.run(&["build", "in.txt", "--cells", "old.txt", "--edges", "/dev/full"]).exits(3);
    assert!(run.stderr.contains("/dev/full"), "{run:?}");
    assert_untouched(&folder, &[]);
}

#[test]
fn a_signal_or_a_closed_pipe_leaves_nothing_behind() {
    let folder = folder();
    assert!(Command::new("mkfifo").arg(folder.path("fifo")).status().unwrap().success());
    for signal in [Some(libc::SIGINT), Some(libc::SIGTERM), None] {
        let mut command =
            folder.command(&["build", "cube.txt", "--cells", "old.txt", "--edges", "fifo"]);
        // SAFETY: `signal` is safe between fork and exec. A test run in the background ignores SIGINT.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        // The cells are written by now, and the edges are more than the pipe holds.
        let mut fifo = File::open(folder.path("fifo")).unwrap();
        let mut start = [0; 13];
        fifo.read_exact(&mut start).unwrap();
        assert_eq!(&start, b"u,v,position\n");
        match signal {
            // SAFETY: the call touches no memory, and the process is our child.
            Some(signal) => assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0),
            None => drop(fifo),
        }
        let status = child.wait().unwrap();
        assert!(!status.success() && status.signal() == signal, "{status}");
        assert_untouched(&folder, &["fifo"]);
    }
}

#[test]
fn two_outputs_cannot_share_standard_output() {
    let folder = Folder::new();
    folder.write("a.txt", "01\n");
    let run = folder.run(&["build", "a.txt", "--cells", "-", "--labels", "-"]);
    run.refused(&["error: standard output: another output"]);
}
