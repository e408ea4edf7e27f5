//! Spellings of vectors, and what each must give.

use super::*;

/// The rows of a file with this name, joined by `|`, or the message. `flags` as on the command line.
fn outcome(name: &str, flags: &str, content: &str) -> Result<String, String> {
    let mut options = ReadOptions::default();
    for flag in flags.split_whitespace() {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("bits", bits) => options.bits = bits.parse().ok(),
            ("column", column) => options.column = Some(column.into()),
            ("symbols", _) => options.symbols = true,
            ("keep-case", _) => options.keep_case = true,
            (header, _) => options.header = Some(header == "header"),
        }
    }
    let request = Request {
        options: &options,
        is_table: is_table(Path::new(name)),
        is_bare: false,
        dictionary: None,
    };
    let vectors = read_vectors(Source::from_text(name.into(), content.into()), request)
        .map_err(|it| it.to_string())?;
    Ok((0..vectors.len()).map(|row| vectors.text(row)).collect::<Vec<_>>().join("|"))
}

/// Each case is a file name, flags, the content, and the rows or, after `!`, part of the message.
fn check(cases: &[(&str, &str, &str, &str)]) {
    let wrong = cases.iter().filter_map(|&(name, flags, content, expected)| {
        let outcome = outcome(name, flags, content);
        let is_right = match (&outcome, expected.strip_prefix('!')) {
            (Ok(rows), None) => rows == expected,
            (Err(message), Some(parts)) => parts.split('…').all(|part| message.contains(part)),
            _ => false,
        };
        (!is_right).then(|| format!("{name} {flags} {content:?}: {outcome:?}, not {expected}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}

#[test]
fn bits_in_every_spelling() {
    let spellings = [
        "0110\n1110\n",
        "\u{feff}0110\r\n\r\n 1110 ",
        "0110\r1110\r",
        "0 1 1 0\n1  1 1 0\n",
        "0,1,1,0,\n1,1,1,0,\n,,,,\n",
        "0, 1, 1, 0\n1,\t1,\t1,\t0\n",
        "0;1;1;0\n1;1;1;0\n",
        "sep=;\n0;1;1;0\n1;1;1;0\n",
        "0\t1\t1\t0\n1\t1\t1\t0\n",
        "0\u{a0}1\u{a0}1\u{a0}0\n1\u{a0}1\u{a0}1\u{a0}0\n",
        ",0,1,1,0\n,1,1,1,0\n",
        "-++-\n+++−\n",
        "- + + -\n+ + + -\n",
        "-1 1 +1 -1\n1 1 1 -1.0\n",
        "FALSE,TRUE,true,False\nTRUE,TRUE,TRUE,FALSE\n",
        "0.0,1.0,1.00,0.0\n1.0e+00,1e0,1.,-0.0\n",
        "0,0;1,0;1,0;0,0\n1,0;1,0;1,0;0,0\n",
        "\"0\",\"1\",\"1\",\"0\"\n\"1\",\"1\",\"1\",\"0\"\n",
        "\"0110\"\n'1110\n",
        "=\"0110\"\n0b1110\n",
        "[[0 1 1 0]\n [1 1 1 0]]\n",
        "[\n  [0, 1, 1, 0],\n  [1, 1, 1, 0]\n]\n",
        "# made today\n0110 # first\n// more\n% more\n1110\n",
        "0,1,1,0 # a, b\n1,1,1,0 # c\n",
        "0110\n1 1 1 0\n",
        "```\n0110\n1110\n```\n",
        "Sign vectors, run 3\n\n0110\n1110\n",
        "Export 2024-03-01\n0110\n1110\n",
        "Run 1\n0110\n1110\n",
        "bits\n0110\n1110\nbits\n",
        "Run 3 of 12\na b c d\n0 1 1 0\n1 1 1 0\n",
        "My data,,,\n,,,\np1,p2,p3,p4\n0,1,1,0\n1,1,1,0\n",
        "0,1,2,3\n0,1,1,0\n1,1,1,0\n",
        "1,2,3,4\n0,1,1,0\n1,1,1,0\n",
        ",0,1,2,3\n0,0,1,1,0\n1,1,1,1,0\n",
        "\t0\t1\t2\t3\n0\t0\t1\t1\t0\n1\t1\t1\t1\t0\n",
        "\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 0 1 1 0\n\"2\" 1 1 1 0\n",
        "id,a,b,c,d\n0,0,1,1,0\n1,1,1,1,0\n",
        "sample,p1,p2,p3,p4,fitness\ns1,0,1,1,0,0.5\ns2,1,1,1,0,1.5\n",
        "s1,0,1,1,0\ns2,1,1,1,0\n",
        "name,code,note\nab,0110,\"one,\ntwo\"\ncd,1110,\n",
        "n,vector\n7,\"[0, 1, 1, 0]\"\n8,1 1 1 0\n",
        "vector\n\"0,1,1,0\"\n\"1,1,1,0\"\n",
        "Report\nRows,2\nseq,n\n0110,5\n1110,7\n",
        "0110 37\n1110 2\n",
    ];
    for name in ["a.txt", "a.csv"] {
        check(&spellings.map(|content| (name, "", content, "0110|1110")));
    }
}

#[test]
fn slips_among_bits_are_refused() {
    check(&[
        ("a.txt", "", "0110\n011\n", "!line 2…3 positions…line 1 has 4"),
        ("a.txt", "", "0110\n0120\n", "!line 2…'2'…--symbols"),
        ("a.txt", "", "O110\n0110\n0111\n", "!line 1…'O'"),
        ("a.txt", "", "NaN\n0110\n0111\n", "!line 1…missing"),
        ("a.txt", "", "0110\n0111\nTotal\n", "!line 3"),
        ("a.txt", "", "0 1 2\n1 0 1\n", "!line 1…\"2\"…--symbols"),
        ("a.txt", "", "0 1 1\n1 0 1\n2 0 1\n", "!line 3…\"2\"…--column"),
        ("a.txt", "", "0 1 1\n1 0\n1 1 1\n", "!line 2…unequal"),
        ("a.txt", "", "0 1\n1 0 1\n1 1 1\n", "!unequal"),
        ("a.txt", "", "0 1 1\n-1 1 1\n", "!line 2…minus"),
        ("a.txt", "", "0.5 0.25\n0.1 0.7\n", "!line 1…0.5"),
        ("a.txt", "", "0110 1001\n0111 1001\n", "!--column 1 or --column 2"),
        ("a.txt", "", "ACGT\n0110\n0111\n", "!--header or --no-header"),
        ("a.txt", "", ">s01\nACGT\n>s02\nACGA\n", "!FASTA"),
        ("a.csv", "column=v", "v,w\n0011,1\n01\n", "!line 3…unequal"),
        ("-", "", "# room\nspace = \"rotation\"\n", "!like a scene….toml"),
        ("a.txt", "", "{\n \"space\": \"rotation\"\n}\n", "!like a scene"),
        ("a.txt", "", "0x1f\n0x2f\n", "!hexadecimal"),
        ("a.txt", "", "this is not\na vector file\n", "!line"),
        ("a.csv", "", "nan,1,1\n0,1,1\n1,1,1\n", "!line 1…missing"),
        ("a.csv", "", "x,1,1\n0,1,1\n1,1,1\n", "!line 1"),
        ("a.csv", "", "0,1,1\n#N/A,1,1\n1,1,1\n", "!line 2…missing"),
        ("a.csv", "", "0,1,1\n0,,1\n", "!line 2…empty"),
        ("a.csv", "", "0,1,1,0.5\n0,0,1,0.7\n", "!line 1…--column"),
        ("a.csv", "", "p1,p2,p3\n0,1,\n1,1,\n", "!line 2…\"p3\" is empty"),
        ("a.csv", "", "p1,p2,p3\n0,1,2\n1,1,2\n", "!line 2…\"p3\"…--symbols"),
        ("a.csv", "", "a,b,c\n0,1,1\n1,1,0,1\n1,1,1\n", "!line 3…4 fields"),
        ("a.csv", "", "a,b,c\n0,1,1\n1,1,0\nTotal,2,1\n", "!line 4"),
        ("a.csv", "", "name,a,b\nx1,0,1\nx2,1,0\nTotal,1,1\n", "!line 4…totals"),
        ("a.csv", "", "a,b,label\n0,1,1\n1,1,0\n", "!--column a..label or --column a..b"),
        ("a.csv", "column=v", "v,n\n1.1E+12,1\n1.01E+12,2\n", "!line 2…spreadsheet"),
        ("a.csv", "column=v", "id,v\n#1,01\n#2,11\n", "!line 2…comment or a row"),
    ]);
}

#[test]
fn lost_zeros_are_explained_and_padded() {
    check(&[
        ("a.txt", "", "0\n1\n10\n1101\n", "!line 3…leading zeros…--bits 4"),
        ("a.txt", "bits=4", "0\n1\n10.0\n1101\n", "0000|0001|0010|1101"),
        ("a.txt", "bits=10", "1\n101\n", "0000000001|0000000101"),
        ("a.txt", "bits=3", "1\n1101\n", "!line 2…--bits is 3"),
        ("a.txt", "bits=3", "+-\n", "!line 1…--bits is 3"),
        ("a.csv", "", "v,fitness\n1,0.5\n110,0.7\n", "!leading zeros…--bits 3"),
    ]);
}

#[test]
fn letters_and_numbers() {
    check(&[
        ("a.txt", "", "ACGT\nacga\n", "ACGT|ACGA"),
        ("a.txt", "", "Which\nthere\n", "which|there"),
        ("a.txt", "keep-case", "Ab\naB\n", "Ab|aB"),
        ("a.txt", "", "words\nfalse\nwhich\n", "words|false|which"),
        ("a.txt", "", "fable\nfalse\n", "fable|false"),
        ("a.csv", "", "flag\nTRUE\nFALSE\nTRUE\n", "1|0|1"),
        ("a.txt", "", "A C G\nA,C,T\n", "ACG|ACT"),
        ("a.txt", "", "été\nôté\n", "été|ôté"),
        ("a.txt", "", "e\u{301}te\u{301}\n", "!line 1…NFC"),
        ("a.txt", "", "#..#\n.#..\n", "#..#|.#.."),
        ("a.txt", "", "0120\n2210\n0110\n", "0120|2210|0110"),
        ("a.txt", "", "+0-\n0+-\n", "+0-|0+-"),
        ("a.txt", "symbols", "0110\n0120\n", "0110|0120"),
        ("a.txt", "symbols", "0 1 2\n17 0 255\n", "0 1 2|17 0 255"),
        ("a.txt", "symbols", "0 1 1\n1 0 256\n", "!line 2…0 to 255"),
        ("a.txt", "symbols", "TRUE FALSE\n", "10"),
        ("a.txt", "", "ACG\nACGT\nACGA\n", "!line 2…unequal"),
        ("a.txt", "", "AC GT\nACGT\nACGA\n", "!line 1"),
        ("a.txt", "", "Five letter words\nwhich\nthere\n", "which|there"),
        ("a.txt", "", "sequence\nACGT\nACGA\n", "ACGT|ACGA"),
        ("a.txt", "", "umi\nACG\nACT\n", "ACG|ACT"),
        ("a.txt", "", "WXYZ\nAACC\nACAC\nCCAA\nCACA\n", "!--header or --no-header"),
        ("a.txt", "header", "WXYZ\nAACC\nACAC\nCCAA\nCACA\n", "AACC|ACAC|CCAA|CACA"),
        ("a.csv", "", "word\nwork\nwarm\n", "!--header or --no-header"),
        ("a.csv", "no-header", "word\nwork\n", "word|work"),
        ("a.csv", "column=word", "word\nwork\nword\n", "work|word"),
        ("a.csv", "", "ACGT\nACGA\n", "ACGT|ACGA"),
        ("a.csv", "", "motif\nACGT\nACGA\n", "ACGT|ACGA"),
        ("a.csv", "", "id,umi\nr1,ACG\nr2,ACT\n", "ACG|ACT"),
        ("a.csv", "", "p1,p2,score\nA,C,0.5\nA,G,0.7\n", "AC|AG"),
        ("a.csv", "", "umi,n\nACG,about 5\nACT,6\nGCT,7\n", "ACG|ACT|GCT"),
        ("a.csv", "", "TAG,COUNT\nACG,5\nACT,6\n", "!--header or --no-header"),
        ("a.csv", "", "word\ntwo words\nwhich\nthere\n", "!line 2"),
        ("a.csv", "", "umi,site\nACG,lab\nACT,lab\nGCT,lab\n", "ACG|ACT|GCT"),
        ("a.csv", "", "id,BC\ns1,DP\ns2,MG\n", "DP|MG"),
        ("a.csv", "", "motif\nKGGWH\nFQGLI\n", "KGGWH|FQGLI"),
        ("a.txt", "", "motif\nKGGWH\nFQGLI\n", "!--header or --no-header"),
        ("a.txt", "", "name tag\nwild_1 VW\nbob_1 AN\nann_1 RT\n", "VW|AN|RT"),
        ("a.csv", "", "Results\nlubes;0.5\naback;6.5\n", "lubes|aback"),
        ("a.csv", "", "A,C,G\nA,C,T\n", "ACG|ACT"),
        ("a.csv", "", "a,b,c\nx,y,z\n", "!--header or --no-header"),
        ("a.csv", "symbols", "0,1,2\n5,6,7\n", "!--header or --no-header"),
        ("a.csv", "", "p1,p2\n5,6\n7,8\n", "!line 2…--symbols"),
        ("a.csv", "column=v", "v,n\nACD,1\nNaN,2\n", "!line 3…missing"),
    ]);
}

#[test]
fn columns_by_name_and_number() {
    let table = "Report 7\nId,Seq ,p1,p2,p3,w\n1,ACG,0,1,1,0.5\n2,ACT,1,1,0,0.7\n";
    check(&[
        ("a.csv", "", table, "!line 2…--column Seq or --column p1..p3"),
        ("a.csv", "column=seq", table, "ACG|ACT"),
        ("a.csv", "column=p1..p3", table, "011|110"),
        ("a.csv", "column=p3..p1", table, "110|011"),
        ("a.csv", "column=p1,p3", table, "01|10"),
        ("a.csv", "column=3..4", table, "01|11"),
        ("a.csv", "column=p2", table, "1|1"),
        ("a.csv", "column=sqe", table, "!no column \"sqe\"…did you mean \"Seq\""),
        ("a.csv", "column=p1..p9", table, "!no column \"p9\""),
        ("a.csv", "column=v", "v,v\n01,10\n", "!several…--column 2"),
        ("a.csv", "column=0..1", ",0,1,2\n0,1,0,1\n1,0,0,1\n", "10|00"),
        ("a.csv", "column=v", "# n,v\n1,01\n2,11\n", "01|11"),
        ("a.csv", "column=v", "n|v\n1|01\n2|11\n", "01|11"),
        ("a.txt", "column=1..2", "01 10\n11 10\n", "0110|1110"),
        ("a.txt", "column=v", "01\n11\n", "!no header"),
    ]);
}

#[test]
fn files_without_rows_are_empty() {
    check(&[
        ("a.txt", "", "", ""),
        ("a.txt", "", "\n# nothing\n\n", ""),
        ("a.csv", "", "p1,p2,p3\n", ""),
        ("a.csv", "column=v", "n,v", ""),
    ]);
}

/// Long files go through the patterns, and through many pieces.
#[test]
fn long_files_equal_their_rows_and_a_slip_is_found_on_its_line() {
    let forms = [
        (["0", "1"], "", "\n"),
        (["0", "1"], "", "\r\n"),
        (["-", "+"], "", "\n"),
        (["0", "1"], ",", ",\n"),
        (["0", "1"], ", ", "\n"),
        (["-1", "+1"], " ", "\n"),
        (["-1", "1"], " ", "\n"),
        (["-1", " 1"], " ", "\n"),
        (["0.000e+00", "1.000e+00"], " ", "\n"),
        (["\"0\"", "\"1\""], ";", "\r\n"),
        (["A", "C"], "", "\r\n"),
        (["A", "C"], "\t", "\n"),
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for (symbols, separator, end) in forms {
        for length in [2, 7, 8, 31, 32, 33, 100] {
            let rows: Vec<Vec<usize>> =
                (0..300).map(|_| (0..length).map(|_| random.usize(..2)).collect()).collect();
            let spell = |symbols: [&str; 2], separator| -> Vec<String> {
                rows.iter()
                    .map(|row| {
                        row.iter().map(|&bit| symbols[bit]).collect::<Vec<_>>().join(separator)
                    })
                    .collect()
            };
            let expected =
                spell(if symbols[0] == "A" { symbols } else { ["0", "1"] }, "").join("|");
            let mut lines = spell(symbols, separator);
            lines.insert(100, "# a comment".into());
            assert_eq!(
                outcome("a.txt", "", &lines.join(end)).as_ref(),
                Ok(&expected),
                "{symbols:?} {separator:?}"
            );

            let delimiter = if [",", "\t"].contains(&separator) { separator } else { ";" };
            let last = if separator == delimiter { length + 1 } else { 2 };
            let table = spell(symbols, separator)
                .into_iter()
                .zip(0..)
                .map(|(line, row)| format!("r{row}{delimiter}{line}{delimiter}0.5\n"));
            let options = format!("column=2..{last} no-header");
            assert_eq!(
                outcome("a.csv", &options, &table.collect::<String>()).as_ref(),
                Ok(&expected)
            );

            let slip = random.usize(101..lines.len());
            let at = random.usize(..lines[slip].len());
            lines[slip].replace_range(at..=at, "\x07");
            let message = outcome("a.txt", "", &lines.join(end)).unwrap_err();
            assert!(message.contains(&format!("line {}:", slip + 1)), "{message}");
        }
    }
}
