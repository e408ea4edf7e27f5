//! Too little memory is exit status 3 and a true figure, wherever it runs out.

use std::fmt::Write;
use std::os::unix::process::CommandExt;

use fastrand::Rng;

use crate::arrangements::{ine_text, random};
use crate::common::{Folder, Run};

const KINDS: [&str; 2] = ["ulimit -v", "ulimit -d"];

fn run_within(folder: &Folder, kind: &str, mebibytes: u64, arguments: &str) -> Run {
    let resource = if kind == KINDS[0] { libc::RLIMIT_AS } else { libc::RLIMIT_DATA };
    let limit = libc::rlimit { rlim_cur: mebibytes << 20, rlim_max: mebibytes << 20 };
    let mut command = folder.command(&Vec::from_iter(arguments.split(' ')));
    // SAFETY: `setrlimit` is safe between a fork and an exec.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(resource, &limit) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        });
    }
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// The least limit under which the system can load the program at all, and a little more.
fn floor(folder: &Folder, kind: &str) -> u64 {
    (1..)
        .map(|step| 2 * step)
        .find(|&limit| run_within(folder, kind, limit, "-V").status == Some(0))
        .unwrap()
}

#[test]
fn every_limit_gives_the_answer_or_a_message() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(1));
    folder.write("planes.ine", ine_text(&random(&mut rng, 6, 5000, 1 << 60)));
    let words = (0..60_000).map(|_| format!("{:064b}\n", rng.u64(..)));
    folder.write("words.txt", String::from_iter(words));
    let mut scene = "space = 'euclidean'\nbounds = [[0, 999], [0, 999]]\n".to_owned();
    for index in 0..3000 {
        let (x, y) = (5 + index % 90 * 10, 5 + index / 90 * 10);
        writeln!(scene, "[[obstacle]]\nball = {{ center = [{x}, {y}], radius = 1 }}").unwrap();
    }
    folder.write("scene.toml", scene);
    folder.write("path.txt", "0 0\n900 1\n");
    for arguments in [
        "build planes.ine --device cpu --threads 2 -o out.npz",
        "build words.txt --device cpu --threads 2 --algorithm tree -o out.npz",
        "check scene.toml path.txt",
    ] {
        for kind in KINDS {
            let (mut limit, mut step, mut refusals) = (floor(&folder, kind), 2, 0);
            loop {
                folder.write("out.npz", "old");
                let run = run_within(&folder, kind, limit, arguments);
                assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 5);
                if run.status == Some(0) {
                    break;
                }
                let message = run.exits(3).stderr;
                let figure = format!("({kind}) is {limit}.00 MiB");
                assert!(
                    message.contains(&figure) || message.contains("too many cells"),
                    "{message}"
                );
                assert_eq!((message.lines().count(), folder.read("out.npz")), (1, b"old".into()));
                (limit, step, refusals) = (limit + step, step + 1, refusals + 1);
            }
            assert!(refusals > 1, "`{arguments}` needs too little to test {kind}");
        }
    }
}

#[test]
fn threads_that_cannot_start_are_put_down_to_the_limit() {
    let folder = Folder::new();
    folder.write("a.txt", "01\n11\n");
    for kind in KINDS {
        let run = run_within(&folder, kind, 200, "build a.txt --device cpu --threads 500").exits(3);
        assert!(run.stderr.contains("starting threads: out of memory"), "{run:?}");
        assert!(run.stderr.contains(&format!("({kind}) is 200.00 MiB")), "{run:?}");
    }
}

#[test]
fn too_many_cells_are_refused_with_what_the_limit_leaves() {
    let folder = Folder::new();
    // Their vectors alone are 1.7 GB.
    folder.write("lines.ine", ine_text(&random(&mut Rng::with_seed(3), 3000, 2, 1 << 50)));
    for kind in KINDS {
        let run = run_within(&folder, kind, 1000, "build lines.ine --device cpu --threads 2");
        let message = run.exits(3).stderr;
        assert!(
            message.contains("too many cells") && message.contains(" MiB available"),
            "{message}"
        );
    }
}
