//! Queries and the ends of a route are read in the dictionary's terms.

use crate::common::{Folder, Run};
use crate::samples::{BITS, npy};

fn lookup(dictionary: &str, name: &str, queries: impl AsRef<[u8]>, options: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("dictionary.txt", dictionary);
    folder.write(name, queries);
    folder.run(&[&["lookup", "dictionary.txt", name], options].concat())
}

#[track_caller]
fn answers(dictionary: &str, name: &str, queries: impl AsRef<[u8]>, options: &[&str]) -> String {
    lookup(dictionary, name, queries, options).exits(0).stdout.replace('\n', " ")
}

#[test]
fn letters_take_the_codes_of_the_dictionary() {
    let dna = "AAAA\nACGT\nTTTT\n";
    assert_eq!(answers(dna, "q.txt", "TTTT\n", &[]), "2 ");
    assert_eq!(
        answers(dna, "q.txt", "ACGR\nacgt\nAAAN\nAAAA\nAAAA\nAAAA\nAAAA\n", &[]),
        "-1 1 -1 0 0 0 0 "
    );
    assert_eq!(answers(dna, "q.txt", "acgt\n", &["--keep-case"]), "-1 ");
    assert_eq!(answers(dna, "q.txt", "ACNT\nNCNT\n", &["--radius", "1"]), "1 -1 ");
    assert_eq!(answers(dna, "q.csv", "id,umi\nr1,ACGT\n", &[]), "1 ");
    assert_eq!(answers("012\n110\n222\n", "q.txt", "110\n", &["--symbols"]), "1 ");
    assert_eq!(answers("0 1 1\n7 8 200\n", "q.txt", "0 1 1\n9 1 1\n", &["--symbols"]), "0 -1 ");
}

#[test]
fn bits_come_in_any_spelling() {
    assert_eq!(answers(BITS, "q.txt", "+ + + +\n-+++\n----\n", &[]), "2 1 -1 ");
    assert_eq!(answers(BITS, "q.npy", npy("|u1", "2, 1", &[0x70, 0]), &[]), "1 -1 ");
    assert_eq!(answers(BITS, "q.npy", npy("|u1", "1, 4", &[1; 4]), &[]), "2 ");
    assert_eq!(answers(BITS, "q.txt", "111\n", &["--bits", "4"]), "1 ");
}

#[test]
fn column_may_be_meant_for_the_dictionary_alone() {
    assert_eq!(answers("a,b\n01,10\n00,11\n", "q.txt", "11\n01\n", &["--column", "b"]), "1 -1 ");
}

#[test]
fn empty_files_have_no_hits() {
    assert_eq!(answers("", "q.txt", "ACG\nTTT\n", &[]), "-1 -1 ");
    assert_eq!(answers("ACG\n", "q.txt", "", &[]), "");
}

#[test]
fn bits_of_another_length_are_refused() {
    lookup(BITS, "q.txt", "0110\n011\n", &[]).refused(&["q.txt", "line 2", "3 positions"]);
}

#[test]
fn a_sequence_of_a_length_that_no_cell_has_is_absent() {
    let run = lookup("ACGT\nAAAA\n", "q.txt", "AAA\nACGT\nACGTA\n", &[]).exits(0);
    assert_eq!(run.stdout, "-1\n1\n-1\n");
    assert!(run.stderr.contains("2 of 3 queries do not have 4 positions"), "{run:?}");
    let reads = "@1\nAC\n+\nII\n@2\nACG\n+\nIII\n@3\nacgt\n+\nIIII\n@4\nACGTA\n+\nIIIII\n";
    assert_eq!(answers("ACGT\nAC\n", "q.fq", reads, &[]), "0 -1 1 -1 ");
}

#[test]
fn hashes_are_looked_up_as_numbers_or_as_bits() {
    assert_eq!(answers("a5\n10\n", "q.txt", "0xA5\n11\n00010000\n", &["--hex"]), "1 -1 0 ");
    assert_eq!(answers("5\n-1\n", "q.txt", "255\n", &["--integers", "--bits", "8"]), "1 ");
    let array = npy("<u2", "2,", &[0xa5, 0x10, 0, 0]);
    assert_eq!(answers("10a5\n", "q.npy", array, &["--hex"]), "0 -1 ");
}

#[test]
fn a_query_is_looked_up_in_its_own_group() {
    let (cells, options) =
        ("gene,umi,n\na,AC,1\nb,AC,2\n", ["--group-by", "gene", "--counts", "n"]);
    assert_eq!(answers(cells, "q.csv", "umi,gene\nAC,b\nAC,c\nAC,a\n", &options), "1 -1 0 ");
    lookup(cells, "q.txt", "AC\n", &options).refused(&["q.txt", "gene"]);
}

#[test]
fn the_ends_of_a_route_come_in_any_spelling() {
    let folder = Folder::new();
    folder.write("bits.txt", BITS);
    assert_eq!(
        folder.run(&["route", "bits.txt", "0,1,1,0", "++++"]).exits(0).stdout,
        "0110\n0111\n1111\n"
    );
    folder.run(&["route", "bits.txt", "011", "1111"]).refused(&["\"011\"", "3 positions"]);
    folder.write("words.txt", "cold\ncord\nword\n");
    assert_eq!(
        folder.run(&["route", "words.txt", "WORD", "cold"]).exits(0).stdout,
        "word\ncord\ncold\n"
    );
}

#[test]
fn a_column_may_be_meant_for_one_of_the_two_files() {
    let folder = Folder::new();
    folder.write("table.csv", "id,umi\nr1,ACGT\nr2,TTTT\n");
    folder.write("reads.fa", ">r\nTTTT\n");
    folder.run(&["build", "reads.fa", "-o", "graph.npz"]).exits(0);
    for (files, cells) in [
        (["graph.npz", "table.csv"], "-1\n0\n"),
        (["reads.fa", "table.csv"], "-1\n0\n"),
        (["table.csv", "reads.fa"], "1\n"),
    ] {
        let run = folder.run(&["lookup", files[0], files[1], "--column", "umi"]).exits(0);
        assert_eq!((&*run.stdout, &*run.stderr), (cells, ""));
    }
    let run = folder.run(&["build", "graph.npz", "--column", "umi"]).exits(0);
    assert!(run.stderr.contains("--column does not apply"), "{run:?}");
}
