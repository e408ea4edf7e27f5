//! Encodings, compression and pipes.

use std::fs::File;
use std::process::Command;

use cellgraph::{ReadOptions, Vectors};

use crate::common::Folder;
use crate::samples::{BITS, BITS_CELLS, build, cells, gzip, npy, utf16};

#[test]
fn every_encoding_gives_the_same_cells_from_a_file_or_a_pipe() {
    let windows = format!("\u{feff}{}", BITS.replace('\n', "\r\n"));
    let files = [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(BITS, u16::to_le_bytes),
        [b"# caf\xe9\n", BITS.as_bytes(), b"\x1a"].concat(),
        gzip(&utf16(&windows, u16::to_le_bytes)),
        [gzip(&BITS.as_bytes()[..7]), gzip(&BITS.as_bytes()[7..])].concat(),
        gzip(&npy("|b1", "3, 4", &[0, 1, 1, 0, 0, 1, 1, 1, 1, 1, 1, 1])),
    ];
    for file in files {
        assert_eq!(cells("a.txt", &file, &[]), BITS_CELLS);
        let piped = Folder::new().run_with_input(&["build", "-", "--cells", "-"], &file);
        assert_eq!(piped.exits(0).stdout, BITS_CELLS);
    }
}

#[test]
fn letters_in_windows_1252_are_read() {
    assert_eq!(cells("a.txt", b"\xe9t\xe9\n\xf4t\xe9\n", &[]), "été\nôté\n");
    let late = [&b"abc\n".repeat(100_000)[..], b"s\xfc\xdf\nabc\n"].concat();
    assert_eq!(cells("a.txt", late, &[]), "abc\nsüß\n");
}

#[test]
fn files_of_other_kinds_are_named() {
    build("a.txt", b"BZh91AY&SY", &[]).refused(&["a.txt", "bzip2"]);
    build("a.txt", (0..=255).collect::<Vec<u8>>(), &[]).refused(&["a.txt", "binary"]);
    build("a.parquet", b"PAR1\x15\x04", &[]).refused(&["Parquet", "CSV", "read_parquet"]);
    build("a.npy", "", &[]).refused(&["a.npy", "not a .npy file"]);
    build("a.npz", "PK", &[]).refused(&["a.npz", "not a saved graph"]);
    Folder::new().run(&["build", "absent.txt"]).refused(&["absent.txt", "no such file"]);
    Folder::new().run(&["build", "."]).refused(&["folder"]);
}

#[test]
fn damaged_gzip_is_refused() {
    let mut packed = gzip(BITS.as_bytes());
    build("a.txt.gz", &packed[..packed.len() - 9], &[])
        .refused(&["a.txt.gz", "cannot be unpacked"]);
    let checksum = packed.len() - 6;
    packed[checksum] ^= 1;
    build("a.txt.gz", packed, &[]).refused(&["a.txt.gz", "checksum"]);
}

#[test]
fn a_gzip_bomb_is_refused() {
    let ten_gibibytes = gzip(&[b'0'; 1 << 20]).repeat(10 << 10);
    build("a.txt.gz", ten_gibibytes, &[]).refused(&["a.txt.gz", "times its size"]);
}

/// Runs in a process of its own, which the cut ends.
#[test]
fn an_input_that_is_cut_short_while_it_is_mapped_gives_a_message() {
    const NAME: &str = "encodings::an_input_that_is_cut_short_while_it_is_mapped_gives_a_message";
    if let Ok(cut) = std::env::var("CELLGRAPH_TEST_CUT") {
        cellgraph::process::prepare();
        // SAFETY: none. The promise is broken on purpose, as a user of the command may break it.
        let options = unsafe { ReadOptions::new().bits(64).mapped() };
        let vectors = Vectors::read("a.npy", &options).unwrap();
        let file = File::options().write(true).open("a.npy").unwrap();
        file.set_len(file.metadata().unwrap().len() - cut.parse::<u64>().unwrap()).unwrap();
        eprintln!("{}", vectors.word(vectors.len() - 1));
        eprintln!("{}", cellgraph_formats::output::Outputs::default().commit().unwrap_err());
        std::process::exit(2);
    }
    for cut in ["1", "400000"] {
        let folder = Folder::new();
        folder.write("a.npy", npy("|u1", "100000, 8", &vec![1; 800_000]));
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", NAME, "--nocapture"]).env("CELLGRAPH_TEST_CUT", cut);
        let output = command.current_dir(folder.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{message}");
        assert!(message.contains("a.npy: the file was cut short"), "{message}");
    }
}
