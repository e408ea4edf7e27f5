//! Vectors in `.npy` files.

use crate::common::Folder;
use crate::samples::{build, cells, npy, npy_with};

const ROWS: usize = 40;
const LENGTH: usize = 43;

/// The little-endian bytes of -1, 0 or 1.
fn element(kind: char, size: usize, value: i8) -> Vec<u8> {
    match (kind, size) {
        ('f', 2) => [0xbc00u16, 0, 0x3c00][(value + 1) as usize].to_le_bytes().into(),
        ('f', 4) => f32::from(value).to_le_bytes().into(),
        ('f', _) => f64::from(value).to_le_bytes().into(),
        _ => i64::from(value).to_le_bytes()[..size].into(),
    }
}

#[test]
fn every_type_order_and_version_gives_the_same_cells() {
    let mut random = fastrand::Rng::with_seed(1);
    let bits: Vec<bool> = (0..ROWS * LENGTH).map(|_| random.bool()).collect();
    let spell =
        |row: &[bool]| row.iter().map(|&bit| if bit { '1' } else { '0' }).chain(['\n']).collect();
    let mut lines: Vec<String> = bits.chunks(LENGTH).map(spell).collect();
    lines.sort();
    let sized = |kind, sizes: &'static [usize]| sizes.iter().map(move |&size| (kind, size));
    let types = sized('b', &[1])
        .chain(sized('u', &[1, 2, 4, 8]))
        .chain(sized('i', &[1, 2, 4, 8]))
        .chain(sized('f', &[2, 4, 8]));
    for (kind, size) in types {
        for form in 0..6u8 {
            let (is_big, is_fortran) = (form & 1 == 1, form / 2 == 1);
            let low = if form >= 3 && "if".contains(kind) { -1 } else { 0 };
            let data = (0..bits.len()).flat_map(|at| {
                let bit = bits[if is_fortran { at % ROWS * LENGTH + at / ROWS } else { at }];
                let mut bytes = element(kind, size, if bit { 1 } else { low });
                if is_big {
                    bytes.reverse();
                }
                bytes
            });
            let descr = format!("{}{kind}{size}", if is_big { '>' } else { '<' });
            let (order, shape) =
                (if is_fortran { "True" } else { "False" }, format!("{ROWS}, {LENGTH}"));
            let file = npy_with(form % 3 + 1, &descr, order, &shape, &data.collect::<Vec<_>>());
            assert_eq!(cells("a.npy", file, &[]), lines.concat(), "{descr} {order} {low}");
        }
    }
}

#[test]
fn packed_rows_need_the_right_length_and_bit_order() {
    let big = npy("|u1", "2, 2", &[0x81, 0x40, 0x81, 0xc0]);
    let fortran = npy_with(1, "|u1", "True", "2, 2", &[0x81, 0x81, 0x40, 0xc0]);
    let little = npy("|u1", "2, 2", &[0x81, 0x02, 0x81, 0x03]);
    let expected = "1000000101\n1000000111\n";
    assert_eq!(cells("a.npy", &big, &["--bits", "10"]), expected);
    assert_eq!(cells("a.npy", fortran, &["--bits", "10"]), expected);
    assert_eq!(cells("a.npy", &little, &["--bits", "10", "--bit-order", "little"]), expected);
    build("a.npy", &little, &["--bits", "10"]).refused(&["row 1", "padding", "--bit-order little"]);
    build("a.npy", &big, &["--bits", "9"]).refused(&["row 1", "padding", "--bits 10"]);
    build("a.npy", &big, &["--bits", "17"]).refused(&["9 to 16", "--bits is 17"]);
    build("a.npy", &big, &[]).refused(&["129", "--bits", "--symbols"]);
    assert_eq!(cells("a.npy", &big, &["--symbols"]), "129 64\n129 192\n");
}

#[test]
fn integers_of_any_type_hold_packed_bits() {
    let rows = [[0x8001u16, 0x4000], [0x8001, 0xc000]];
    let expected = "100000000000000101\n100000000000000111\n";
    let little: Vec<u8> = rows.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
    let files = [
        npy("<u2", "2, 2", &little),
        npy_with(1, ">i2", "True", "2, 2", &[0x80, 1, 0x80, 1, 0x40, 0, 0xc0, 0]),
        npy("<i4", "2,", &[0, 0x40, 1, 0x80, 0, 0xc0, 1, 0x80]),
        npy(">u8", "2, 1", &[0x80, 1, 0x40, 0, 0, 0, 0, 0, 0x80, 1, 0xc0, 0, 0, 0, 0, 0]),
    ];
    for file in &files {
        assert_eq!(cells("a.npy", file, &["--bits", "18"]), expected);
        build("a.npy", file, &["--bits", "17"]).refused(&["row 1", "padding", "--integers"]);
    }
    let small = npy("<i8", "2,", bytemuck::cast_slice(&[5i64, -1]));
    assert_eq!(cells("a.npy", &small, &["--bits", "3", "--integers"]), "-3\n-1\n");
    build("a.npy", &small, &["--bits", "3"]).refused(&["row 1", "--integers"]);
    let lowest_first =
        cells("a.npy", npy("<u2", "1,", &[1, 2]), &["--bits", "10", "--bit-order", "little"]);
    assert_eq!(lowest_first, "1000000001\n");
}

#[test]
fn a_padding_bit_is_found_far_down_a_mapped_file() {
    let mut data = vec![0; 100_000];
    data[70_001] = 1;
    build("a.npy", npy("|u1", "50000, 2", &data), &["--bits", "15"])
        .refused(&["row 35001", "padding"]);
}

#[test]
fn written_cells_read_back() {
    let folder = Folder::new();
    let inputs: [(&str, &[&str]); _] = [
        ("AC\nACGT\n", &[]),
        ("000000001\n100000000\n", &["--bits", "9"]),
        ("ACG\nTTA\n", &[]),
        ("été\nôté\n", &[]),
        ("0 17 255\n3 3 3\n", &["--symbols"]),
    ];
    for (text, options) in inputs {
        folder.write("in.txt", text);
        folder.run(&[&["build", "in.txt", "--cells", "cells.npy"], options].concat()).exits(0);
        assert_eq!(cells("a.npy", folder.read("cells.npy"), options), text);
    }
    assert_eq!(cells("a.npy", npy("|S3", "2,", b"TTAACG"), &[]), "ACG\nTTA\n");
}

#[test]
fn no_rows_are_an_empty_graph() {
    assert_eq!(cells("a.npy", npy("|u1", "0, 32", &[]), &["--bits", "256"]), "");
    assert_eq!(cells("a.npy", npy("|b1", "0, 5", &[]), &[]), "");
    assert_eq!(cells("a.npy", npy("<f8", "0,", &[]), &[]), "");
}

#[test]
fn wrong_arrays_are_refused() {
    let floats = |values: [f64; 4]| npy("<f8", "2, 2", bytemuck::cast_slice(&values));
    let cases: [(Vec<u8>, &[&str]); 12] = [
        (floats([0.0, 1.0, 1.0, f64::NAN]), &["row 2", "element 2", "NaN"]),
        (floats([0.0, 0.5, 1.0, 1.0]), &["row 1", "0.5"]),
        (floats([0.0, 1.0, -1.0, 1.0]), &["row 2", "all -1 and +1"]),
        (floats([0.0, 1.0, 256.0, 1.0]), &["row 2", "0 to 255"]),
        (npy("|u1", "2, 2", &[0; 3]), &["cut off"]),
        (npy("|u1", "2, 2", &[0; 5]), &["several arrays"]),
        (npy("|u1", "2, 2", &[])[..20].to_vec(), &["cut off"]),
        (npy("|u1", "4,", &[0; 4]), &["2-D", "--bits 8"]),
        (npy("|u1", "1, 2, 2", &[0; 4]), &["2-D"]),
        (npy("|O", "2,", &[]), &["pickled", ".astype(str)"]),
        (npy("<c8", "1, 1", &[0; 8]), &["complex"]),
        (npy_with(4, "|u1", "False", "1, 1", &[0]), &["version 4"]),
    ];
    for (file, parts) in cases {
        build("a.npy", file, &[]).refused(parts);
    }
}

#[test]
fn huge_claims_are_refused_before_any_allocation() {
    build("a.npy", npy("|u1", "1000000000000, 32", &[0; 64]), &["--bits", "256"])
        .refused(&["cut off"]);
    build("a.npy", npy("<f8", "4611686018427387904, 4", &[]), &[]).refused(&["too large"]);
    build("a.npy", npy("|u1", "0, 1000000000000", &[]), &[]).refused(&["limit"]);
    build("a.npy", npy("|u1", "1000000000000, 0", &[]), &[]).refused(&["shape"]);
    build("a.txt", "1\n", &["--bits", "1000000000000"]).exits(2);
}
