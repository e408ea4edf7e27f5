//! Answers beside their rows, against the definition.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fastrand::Rng;

use crate::common::Folder;

/// Runs a command on some files, with its table on standard output.
#[track_caller]
fn table(files: &[(&str, &str)], command: &str) -> String {
    let folder = Folder::new();
    files.iter().for_each(|(name, content)| drop(folder.write(name, content)));
    let mut stdout = String::new();
    for command in command.split(" && ") {
        stdout = folder.run(&Vec::from_iter(command.split(' '))).exits(0).stdout;
    }
    stdout
}

const PHOTOS: (&str, &str) = (
    "photos.csv",
    "Holiday\nfile;phash;cell\n\"a;1.jpg\";9E41;x\n=b.jpg;03FC;\n#c.jpg;;-0,5\n# a note\nd.jpg;9E43;\"two\nlines\"\ne.jpg;9E43;-A\n",
);

#[test]
fn every_row_keeps_its_place_and_its_columns() {
    assert_eq!(
        table(&[PHOTOS], "build photos.csv --column phash --hex --skip-missing --table -"),
        "file,phash,input_cell,cell,cluster,representative,cluster_count\n\
         a;1.jpg,9E41,x,1,1,9E43,3\n\
         \"'=b.jpg\",03FC,,0,0,03FC,1\n\
         #c.jpg,,\"-0,5\",,,,\n\
         d.jpg,9E43,\"two\nlines\",2,1,9E43,3\n\
         e.jpg,9E43,\"'-A\",2,1,9E43,3\n"
    );
    let folder = Folder::new();
    folder.write("in.csv", "v\n01\n\n11\n");
    folder
        .run(&["build", "in.csv", "--skip-missing", "--labels", "l.npy", "--table", "t.tsv"])
        .exits(0);
    assert!(folder.read("l.npy").ends_with(bytemuck::cast_slice(&[0, u32::MAX, 1])));
    assert!(folder.read_text("t.tsv").ends_with("01\t0\t0\t01\t2\n\t\t\t\t\n11\t1\t0\t01\t2\n"));
}

#[test]
fn an_input_without_a_header_gets_names() {
    let added = "cell,cluster,representative,cluster_count\n";
    let files = [("a.txt", "0 1\n"), ("b.txt", "7 AC\n"), ("c.fq", "@r 1\nACGT\n+\nIIII\n")];
    for (command, expected) in [
        ("build a.txt", format!("vector,{added}0 1,0,0,01,1\n")),
        ("build b.txt --counts 1", format!("column1,vector,{added}7,AC,0,0,AC,7\n")),
        ("build c.fq --slice 2..3", format!("name,sequence,{added}r 1,ACGT,0,0,CG,1\n")),
        ("build b.txt --counts 1 -o g.npz && build g.npz", format!("vector,{added}AC,0,0,AC,7\n")),
    ] {
        assert_eq!(table(&files, &format!("{command} --table -")), expected);
    }
}

#[test]
fn a_query_gets_the_other_columns_of_its_match() {
    let files = [PHOTOS, ("new.csv", "hash,distance\n9e42,far\nNA,\n9E40,near\nFFFF,none\n")];
    let look_up =
        "lookup photos.csv new.csv --column phash --query-column hash --hex --skip-missing";
    let header = "hash,input_distance,match,distance,ties,match_file,match_cell\n";
    assert_eq!(
        table(&files, &format!("{look_up} --radius 2 --table -")),
        format!(
            "{header}9e42,far,9E43,1,0,d.jpg,\"two\nlines\"\nNA,,,,0,,\n9E40,near,9E41,1,0,a;1.jpg,x\nFFFF,none,,,0,,\n"
        )
    );
    assert_eq!(
        table(&files, &format!("{look_up} --radius 1 --pairs -")),
        "query,cell,distance\n0,2,1\n2,1,1\n"
    );
}

#[test]
fn a_saved_graph_answers_as_its_input_did() {
    let files = [("in.txt", "0x0A 1\n0x03 9\n"), ("q.txt", "0b\n")];
    let save = "build in.txt --column 1 --counts 2 --hex -o g.npz";
    let answers = "vector,match,distance,ties\n0b,0x03,1,1\n";
    assert_eq!(
        table(&files, &format!("{save} && lookup g.npz q.txt --radius 1 --table -")),
        answers
    );
    assert_eq!(table(&files, &format!("{save} && route g.npz 0a 03 --radius 2")), "0x0A\n0x03\n");
    let dot = table(&files, &format!("{save} && build g.npz -o -"));
    assert!(dot.contains("0 [label=\"0x03\", count=9, cluster=0];"), "{dot}");
}

fn word(rng: &mut Rng, lengths: std::ops::Range<usize>) -> String {
    (0..rng.usize(lengths)).map(|_| rng.choice(['A', 'C', 'G']).unwrap()).collect()
}

fn distance(a: &[String], b: &[String]) -> Option<usize> {
    let part = |(a, b): (&String, &String)| {
        (a.len() == b.len()).then(|| a.chars().zip(b.chars()).filter(|(a, b)| a != b).count())
    };
    a.iter().zip(b).map(part).sum()
}

#[test]
fn ties_between_vectors_of_several_words_follow_their_rule() {
    let mut rng = Rng::with_seed(5);
    let mut pair = || [word(&mut rng, 2..5), word(&mut rng, 2..4)];
    let cells = BTreeMap::from_iter((0..150).map(|row| (pair(), row % 7)));
    let queries = Vec::from_iter((0..200).map(|_| pair()));
    let input = String::from_iter(cells.iter().map(|([a, b], count)| format!("{a},{b},{count}\n")));
    let asked = String::from_iter(queries.iter().map(|[a, b]| format!("{a},{b}\n")));
    let files = [("in.csv", &*format!("a,b,n\n{input}")), ("q.csv", &*format!("a,b\n{asked}"))];
    for rule in ["lowest", "count", "none"] {
        let expected = queries.iter().map(|query| {
            let near = cells.iter().filter_map(|(cell, &count)| {
                let distance = distance(query, cell).filter(|&it| it <= 2)?;
                Some((distance, Reverse(if rule == "count" { count } else { 0 }), cell, count))
            });
            let Some((least, _, cell, count)) = near.clone().min() else {
                return format!("{},,,0,", query.join(","));
            };
            match (query.join(","), near.filter(|it| it.0 == least).count() - 1) {
                (query, ties @ 1..) if rule == "none" => format!("{query},,{least},{ties},"),
                (query, ties) => format!("{query},{},{least},{ties},{count}", cell.join(" ")),
            }
        });
        let command = format!(
            "lookup in.csv q.csv --column a,b --counts n --radius 2 --ties {rule} --table -"
        );
        assert_eq!(
            Vec::from_iter(table(&files, &command).lines().skip(1)),
            Vec::from_iter(expected)
        );
    }
}

/// The file has several pieces, and its line ends mostly lie inside quotes.
#[test]
fn a_long_table_is_written_in_order() {
    let mut rng = Rng::with_seed(6);
    let note = format!("\"{}a\"", "a\n".repeat(20));
    let words = Vec::from_iter(
        (0..70_000).map(|row| word(&mut rng, if row % 9 == 4 { 0..1 } else { 6..7 })),
    );
    let mut counts = BTreeMap::new();
    words.iter().filter(|it| !it.is_empty()).for_each(|word| *counts.entry(word).or_insert(0) += 1);
    let cells = BTreeMap::from_iter(counts.keys().zip(0..));
    let (mut input, mut expected) = ("row,note,umi\n".to_owned(), String::new());
    for (row, word) in words.iter().enumerate() {
        input += &format!("{row},{note},{word}\n");
        let answer = cells.get(&word).map(|cell| format!("{cell},{cell},{word},{}", counts[word]));
        expected += &format!("{row},{note},{word},{}\n", answer.as_deref().unwrap_or(",,,"));
    }
    let command = "build in.csv --column umi --radius 0 --skip-missing --table -";
    let written = table(&[("in.csv", &input)], command);
    let written = written.split_once('\n').unwrap().1;
    assert_eq!(written.lines().zip(expected.lines()).find(|(own, right)| own != right), None);
    assert_eq!(written.len(), expected.len());
}
