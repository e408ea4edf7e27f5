//! Spellings of vectors, and what each must give.

use cellgraph_base::Vectors;
use cellgraph_base::vectors::{Notation, with_gaps};
use cellgraph_formats::vectors::{Input, Radix, ReadOptions, read};

use crate::common::Folder;
use crate::samples::with_warnings;

/// The rows of a file with this name, joined by `|`, or the message. `flags` as on the command line.
fn outcome(name: &str, flags: &str, content: &str) -> Result<String, String> {
    let mut options = ReadOptions::default();
    for flag in flags.split_whitespace() {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("bits", bits) => options.bits = bits.parse().ok(),
            ("column", column) => options.column = Some(column.into()),
            ("counts", column) => options.counts = Some(column.into()),
            ("group-by", columns) => options.group_by = Some(columns.into()),
            ("hex", _) => options.radix = Some(Radix::Hex),
            ("integers", _) => options.radix = Some(Radix::Decimal),
            ("symbols", _) => options.symbols = true,
            ("slice", part) => {
                options.slice = part
                    .split_once("..")
                    .map(|(a, b)| a.parse::<usize>().unwrap() - 1..b.parse().unwrap_or(usize::MAX))
            }
            ("skip-missing", _) => options.skip_missing = true,
            ("keep-na", _) => options.keep_na = true,
            ("keep-case", _) => options.keep_case = true,
            ("no-comments", _) => options.no_comments = true,
            (header, _) => options.header = Some(header == "header"),
        }
    }
    let input = read(&Folder::new().write(name, content), &options).map_err(|it| it.to_string())?;
    let Input::Vectors(vectors, _) = input else { panic!("{name} is a saved graph") };
    let spell = |row| {
        let group =
            vectors.groups().map(|it| format!("@{}", it.values(it.of_rows()[row]).join("/")));
        let count = vectors.counts().map(|counts| format!("*{}", counts[row]));
        vectors.text(row) + &group.unwrap_or_default() + &count.unwrap_or_default()
    };
    let rows = (0..vectors.len()).map(spell).collect();
    Ok(with_gaps(rows, vectors.skipped(), "_".into()).unwrap().join("|"))
}

/// Each case is a file name, flags, the content, and the rows. After `!` come parts of the refusal.
/// After ` ? ` come parts of the warnings, of which there must be none if nothing follows.
fn check(cases: &[(&str, &str, &str, &str)]) {
    let has_all = |text: &str, parts: &str| parts.split('…').all(|part| text.contains(part));
    let wrong = cases.iter().filter_map(|&(name, flags, content, expected)| {
        let (outcome, warnings) = with_warnings(|| outcome(name, flags, content));
        let is_right = match (&outcome, expected.split_once(" ?")) {
            (Ok(rows), None) => rows == expected,
            (Ok(rows), Some((expected, ""))) => rows == expected && warnings.is_empty(),
            (Ok(rows), Some((expected, parts))) => {
                rows == expected && has_all(&warnings, &parts[1..])
            }
            (Err(message), _) => expected.strip_prefix('!').is_some_and(|it| has_all(message, it)),
        };
        (!is_right).then(|| {
            format!(
                "{name} {flags} {:.200}: {:.300} {warnings}, not {expected:.200}\n",
                format!("{content:?}"),
                format!("{outcome:?}")
            )
        })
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
        "[[0 1 1\n  0]\n [1 1 1\n  0]]\n",
        "array([[0, 1,\r\n        1, 0],\r\n       [1, 1,\r\n        1, 0]], dtype=uint8)\r\n",
        "[[0 1 1 0]\n [1 1 1 0]]\n",
        "[\n  [0, 1, 1, 0],\n  [1, 1, 1, 0]\n]\n",
        "# made today\n0110 # first\n// more\n% more\n1110\n",
        "0,1,1,0 # a, b\n1,1,1,0 # c\n",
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
        "name,code,note\na1,0110,\"one,\nor 2\"\nc2,1110,\n",
        "n,vector\n0.7,\"[0, 1, 1, 0]\"\n0.8,1 1 1 0\n",
        "vector\n\"0,1,1,0\"\n\"1,1,1,0\"\n",
        "Report\nseq,n\n0110,0.5\n1110,0.7\n",
        "Results\n\nbits\n0110\n1110\n",
        "##########\n# run 3\n##########\n0110\n1110\n",
        "# b0,b1,b2,b3\n0,1,1,0\n1,1,1,0\n",
        "\t0110\n\t1110\n",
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
        ("a.txt", "", "0 1\n1 0 1\n1 1 1\n", "!line 1…2 fields"),
        ("a.txt", "", "0 1 1\n-1 1 1\n", "!line 2…minus"),
        ("a.txt", "", "0.5 0.25\n0.1 0.7\n", "!line 1…0.5"),
        ("a.txt", "", "0110 1001\n0111 1001\n", "!--column 1 or --column 2"),
        ("a.txt", "", "ACGT\n0110\n0111\n", "!--header or --no-header"),
        ("a.csv", "column=v", "v,w\n0011,1\n01\n", "!line 3…unequal"),
        ("-", "", "# room\nspace = \"rotation\"\n", "!like a scene….toml"),
        ("a.txt", "", "{\n \"space\": \"rotation\"\n}\n", "!like a scene"),
        ("a.txt", "", "0x1f\n0x2f\n", "!--hex"),
        ("a.txt", "", "this is not\na vector file\n", "!line"),
        ("a.csv", "", "nan,1,1\n0,1,1\n1,1,1\n", "!line 1…missing"),
        ("a.csv", "", "x,1,1\n0,1,1\n1,1,1\n", "!line 1"),
        ("a.csv", "", "0,1,1\n#N/A,1,1\n1,1,1\n", "!line 2…missing"),
        ("a.csv", "", "0,1,1\n0,,1\n", "!line 2…missing"),
        ("a.csv", "", "0,1,1,0.5\n0,0,1,0.7\n", "!line 1…--column"),
        ("a.csv", "", "p1,p2,p3\n0,1,\n1,1,\n", "!line 2…\"p3\"…missing"),
        ("a.csv", "", "p1,p2,p3\n0,1,2\n1,1,2\n", "!p3…--symbols"),
        ("a.csv", "", "a,b,c\n0,1,1\n1,1,0,1\n1,1,1\n", "!line 3…4 fields"),
        ("a.csv", "", "a,b,c\n0,1,1\n1,1,0\nTotal,2,1\n", "!line 4"),
        ("a.csv", "", "a,b,label\n0,1,1\n1,1,0\n", "!--column a..label or --column a..b"),
        ("a.csv", "column=v", "v,n\n1.1E+12,1\n1.01E+12,2\n", "!line 2…spreadsheet"),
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
        ("a.txt", "", "acgt\nACGA\nACGC\n", "ACGT|ACGA|ACGC"),
        ("a.txt", "", "Which\nthere\n", "which|there"),
        ("a.txt", "keep-case", "Ab\naB\n", "Ab|aB"),
        ("a.txt", "", "words\nfalse\nwhich\n", "words|false|which"),
        ("a.txt", "", "fable\nfalse\n", "fable|false"),
        ("a.csv", "column=flag", "flag\nTRUE\nFALSE\nTRUE\n", "1|0|1"),
        ("a.txt", "", "A C G\nA C T\n", "ACG|ACT"),
        ("a.txt", "", "e\u{301}te\u{301}\nôté\n", "été|ôté"),
        ("a.txt", "", "A-*\n_.C\n", "A-*|_.C"),
        ("a.txt", "no-comments", "#..#\n.#..\n", "#..#|.#.."),
        ("a.txt", "", "0120\n2210\n0110\n", "!line 1…digits…--symbols"),
        ("a.txt", "", "ACGT\nACGA\nAC5T\n", "!line 3…digits"),
        ("a.txt", "symbols", "+0-\n0+-\n", "+0-|0+-"),
        ("a.txt", "symbols", "0110\n0120\n", "0110|0120"),
        ("a.txt", "symbols", "0 1 2\n17 0 255\n", "0 1 2|17 0 255"),
        ("a.txt", "symbols", "0 1 1\n1 0 256\n2 2 2\n", "!line 2…0 to 255"),
        ("a.txt", "symbols", "TRUE FALSE\n", "10"),
        ("a.txt", "", "AC GT\nACGT\nACGA\n", "!line 1"),
        ("a.csv", "", "word\ntwo words\nwhich\nthere\n", "!line 2"),
        ("a.csv", "", "id,umi\nr1,ACG\nr2,ACT\n", "ACG|ACT"),
        ("a.csv", "", "p1,p2,score\nA,C,0.5\nA,G,0.7\n", "AC|AG ? --column p1..p2"),
        ("a.csv", "", "p1,p2\nA,C\nA,G\n", "AC|AG ?"),
        ("a.csv", "", "umi,site\nACG,lab\nACT,lab\nGCT,lab\n", "!--column umi or --column site"),
        ("a.csv", "", "umi,n\nACG,5\nACT,6\n", "!--counts n…--column umi"),
        ("a.csv", "", "A,C,G\nA,C,T\n", "ACG|ACT"),
        ("a.csv", "", "p1,p2\n5,6\n7,8\n", "!--symbols"),
    ]);
}

#[test]
fn a_first_line_is_a_row_unless_it_cannot_be_one() {
    let (ask, peptides) = ("!line 1…--header or --no-header", "CASSLGQF\nCASRDTNF\nCASSPGWF\n");
    check(&[
        ("a.txt", "", "sequence\nACGT\nACGA\n", "ACGT|ACGA ?"),
        ("a.csv", "", "umi\nACG\nACT\n", "ACG|ACT ?"),
        ("a.csv", "", "ACGT\nACGA\n", "ACGT|ACGA ?"),
        ("a.txt", "", "barcode\n", "barcode ?"),
        ("a.txt", "", "apple\nfig\nbanana\n", "apple|fig|banana"),
        ("a.txt", "", "Fruit\napple\nmango\n", "fruit|apple|mango"),
        ("a.txt", "", "NNNN\nACGT\nACGA\nTTGA\n", "NNNN|ACGT|ACGA|TTGA ?"),
        ("a.txt", "", "WXYZ\nAACC\nACAC\nCCAA\nCACA\n", ask),
        ("a.txt", "header", "WXYZ\nAACC\nACAC\nCCAA\nCACA\n", "AACC|ACAC|CCAA|CACA"),
        ("a.txt", "no-header", "WXYZ\nAACC\nACAC\n", "WXYZ|AACC|ACAC"),
        ("a.txt", "", "CB\nAACCGT\nACACGT\n", ask),
        ("a.txt", "", "Five letter words\nwhich\nthere\n", ask),
        ("a.txt", "", &format!("peptide\n{peptides}"), ask),
        ("a.txt", "", &format!("junction_aa\n{peptides}"), ask),
        ("a.csv", "column=2", "WT,CASSL\nm1,CASSF\nm2,CAWSF\n", "CASSL|CASSF|CAWSF ?"),
        ("a.csv", "column=2", "WT,CASSL\n1,CASSF\n2,CAWSL\n", ask),
        ("a.csv", "column=1", "ACG,unknown\nACT,6\nGCT,7\n", ask),
        ("a.csv", "column=umi", "umi,n\nACG,about 5\nACT,6\nGCT,7\n", "ACG|ACT|GCT ?"),
        ("a.csv", "", "id,BC\ns1,DP\ns2,MG\n", ask),
        ("a.csv", "", "Results\nlubes;0.5\naback;6.5\n", ask),
        ("a.csv", "", "a,b,c\nx,y,z\n", ask),
        ("a.csv", "", "0,1\n1,1\n", ask),
        ("a.csv", "no-header", "0,1\n1,1\n", "01|11 ?"),
        ("a.csv", "bits=4", "0\n110\n111\n", ask),
        ("a.csv", "symbols", "0,1,2\n5,6,7\n", ask),
        ("a.csv", "symbols", "0,1,2\n0,1,1\n", ask),
        ("a.csv", "", "0\nACGT\nACGA\n", "ACGT|ACGA ?"),
        ("a.csv", "hex", ",0\n0,9e41\n1,03fc\n", "9e41|03fc ?"),
        ("a.csv", "column=0", "0,1\nACGT,4\nACGA,2\n", "ACGT|ACGA ?"),
        ("a.csv", "column=v", "Made by,me\nRows,2\nv,n\nAC,1\nAG,2\n", "AC|AG ?"),
        ("a.csv", "column=v", "AC,1\nv,n\nAG,2\nCC,3\n", "!line 1…above the header"),
        ("a.csv", "column=umi", "umi,n\nsequence,reads\nACGT,1\nAGGT,2\n", "!line 2…second header"),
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
fn no_line_is_passed_over_in_silence() {
    let marked = "variant,fitness\nAAA,1\n#AA,2\n*AA,2\n%AA,3\nAAC,1\n";
    check(&[
        ("a.csv", "column=variant", marked, "AAA|#AA|*AA|%AA|AAC ?"),
        ("a.csv", "column=v", "id,v\n#1,01\n# 2.jpg,11\n% 3,10\n", "01|11|10 ?"),
        ("a.csv", "column=2", "a.jpg,01\n//nas/b.jpg,11\n", "!line 2…--no-comments"),
        ("a.csv", "column=2", "#a.jpg,01\nb.jpg,11\n", "!line 1…--no-comments"),
        ("a.csv", "column=2 no-comments", "#a.jpg,01\nb.jpg,11\n", "01|11 ?"),
        (
            "a.csv",
            "column=v group-by=g",
            "v,g\n01,photo #1\n01,photo #2\n",
            "01@photo #1|01@photo #2",
        ),
        ("a.txt", "", "#0110\n0111\n", "!line 1…--no-comments"),
        ("a.txt", "", "0111\n########\n0110\n", "!line 2"),
        ("a.txt", "", "# note\nACGT\n# run 2, lane 3\n#\n#todo\nACGA\n", "ACGT|ACGA ?"),
        ("a.csv", "column=v", "# n,v\n# by hand, today\n1,A\n2,C\n", "A|C ?"),
        ("a.csv", "", "signs\n+-+-\n#NV\n++++\n", "!line 3…#NV…spreadsheet"),
        ("a.txt", "", "ACGTAC\n#WERT!\n", "!line 2…spreadsheet"),
        ("a.txt", "no-comments", "#¡VALOR!\nACGT\n", "!line 1…spreadsheet"),
        ("a.csv", "column=v", "n,v\n1,ACGT\n2,#Н/Д\n", "!line 3…spreadsheet"),
        ("a.csv", "column=v", "n,v\n1,ACGT\n2,Err:502\n", "!line 3…spreadsheet"),
        ("a.csv", "column=v", "n,v\n#N/A,ACGT\n", "ACGT ?"),
        ("a.txt", "", "#NOTE! read this first\n01\n", "01 ?"),
        ("a.tsv", "column=v", "q\tv\nF\tAA\n\"F\tAC\nF\"\tCC\n", "AA|AC|CC ?"),
        ("a.csv", "column=v", "q,v\nF,AA\n\"F,AC\nF\",CC\n", "!line 3…swallows"),
        ("a.csv", "column=v", "v,q\nAA,\"open\nAC,F\n", "!line 2…swallows"),
        ("a.csv", "column=v", "q,v\n\"two\nlines\",AA\n 5\" disk, \"AC\"\n", "AA|AC"),
        ("a.csv", "column=barcode", "barcode\nACGTACG\nbarcode\nACGTAAT\n", "ACGTACG|ACGTAAT ?"),
        ("a.csv", "column=word", "word\nwork\nword\n", "work|word"),
        ("a.csv", "column=umi", "umi,n\nACGTA,1\nACGTC,2\nTotal,3\n", "!line 4…totals"),
        ("a.csv", "column=umi symbols", "umi,n\nACGTA,1\nACGTC,2\nTOTAL,3\n", "ACGTA|ACGTC|TOTAL"),
        ("a.csv", "column=w counts=n", "w,n\nCASSL,1\nCAWRF,2\nALL,3\n", "!line 4…totals"),
        ("a.csv", "column=w counts=n", "w,n\nCASSL,1\nCAWRF,2\nALL,4\n", "CASSL*1|CAWRF*2|ALL*4"),
        (
            "a.csv",
            "column=w counts=n",
            "w,n\nallot,1\nlotta,2\ntotal,3\n",
            "allot*1|lotta*2|total*3",
        ),
        ("a.txt", "", "[[0 1 ... 1 0]\n [1 1 ... 1 0]]\n", "!line 1…gaps"),
        ("a.txt", "", "[[0 1\n  1]\n [1 2\n  1]\n [1 1\n  1]]\n", "!line 3…\"2\""),
    ]);
}

#[test]
fn a_missing_value_is_refused_or_keeps_its_place() {
    for word in
        ["", "\"\"", "NA", "N/A", "n/a", "<NA>", "NULL", "null", "None", "NaN", "nan", "#N/A"]
    {
        let (table, list) =
            (format!("g,v\na,AC\nb,{word}\nc,AG\n"), format!("v\nAC\n{word}\nAG\n"));
        let grouped = format!("g,v\na,AC\n{word},AT\nc,AG\n");
        check(&[
            ("a.csv", "column=v", &table, "!line 3…missing…--skip-missing"),
            ("a.csv", "column=v", &list, "!line 3…missing"),
            ("a.csv", "column=v group-by=g", &grouped, "!line 3…\"g\"…missing"),
            ("a.csv", "column=v skip-missing", &table, "AC|_|AG ?"),
            ("a.csv", "column=v skip-missing", &list, "AC|_|AG ?"),
            ("a.csv", "column=v group-by=g skip-missing", &grouped, "AC@a|_|AG@c ?"),
        ]);
    }
    check(&[
        ("a.csv", "column=v skip-missing", "v\n\nAC\n\"\"\n\n\n", "_|AC|_"),
        ("a.csv", "column=v keep-na", "v\nAC\nNA\n", "AC|NA"),
        ("a.csv", "column=v counts=n skip-missing", "v,n\n,\nAC,1\nNA,\n", "AC*1|_"),
        ("a.csv", "skip-missing", "p1,p2\n0,1\n1,\n1,1\n", "01|_|11"),
        ("a.txt", "skip-missing", "0 1\nnan 1\n1 1\n", "01|_|11"),
        ("a.txt", "hex skip-missing", "NA\n9e41\n", "_|9e41"),
        ("a.txt", "", "AC\n\nAG\n", "AC|AG"),
        ("a.fa", "skip-missing", ">1\nAC\n>2\n>3\nAG\n", "AC|_|AG"),
    ]);
}

#[test]
fn slices_and_parts() {
    check(&[
        ("a.txt", "slice=2..3", "ACGT-1\nTTGA-2\n", "CG|TG ?"),
        ("a.txt", "slice=3..", "ñé0110\nñé1110\n", "0110|1110 ?"),
        ("a.txt", "slice=2..3", "0 1 1 0\n1 0 1 0\n", "11|01"),
        ("a.csv", "slice=2..3", "p1,p2,p3\nA,C,G\nA,T,T\n", "CG|TT"),
        ("a.txt", "slice=1..3", "ACGT\nAC\n", "!line 2…too short"),
        ("a.fq", "slice=2..3 skip-missing", "@1\nAC\n+\nII\n@2\nACGT\n+\nIIII\n", "_|CG"),
        ("a.csv", "column=a,b", "a,b\nAC,G\nA,CG\n", "AC G|A CG"),
        ("a.csv", "column=a,b", "a,b\n01,1\n0,11\n", "!line 3…part"),
    ]);
}

#[test]
fn hashes() {
    check(&[
        ("a.txt", "hex", "a5\n0x0F\r\n\"10\"\n", "a5|0f|10 ?"),
        ("a.txt", "hex", "0xA5\n0x0F\n", "0xA5|0x0F ?"),
        ("a.csv", "hex column=h", "file,h\nx.png,none yet\ny.png,1a\nz.png,2b\n", "!line 2"),
        ("a.csv", "hex", "a\n9e41c7d2\n9e41c7d3\n", "9e41c7d2|9e41c7d3"),
        ("a.txt", "hex", "9g41c7d2\n9e41c7d3\n", "!line 1…'g'"),
        ("a.txt", "hex", "a5\nf\n", "!line 2…--bits"),
        ("a.txt", "hex", "a5\nag\n", "!line 2…'g'"),
        ("a.txt", "hex bits=5", "1f\n1\n001\n", "1f|01|01 ?"),
        ("a.txt", "hex bits=5", "1f\n20\n", "!line 2…5 bits"),
        ("a.txt", "bits=8", "10\n11\n", "00000010|00000011 ?"),
        ("a.txt", "bits=8", "10\n1a\n", "10|1a ?"),
        ("a.txt", "bits=8", "ff\n10\n11\n", "ff|10|11 ?"),
        ("a.txt", "bits=8", "0x10\n", "0x10 ?"),
        ("a.txt", "bits=8", "10\n12\n", "!line 2…'2'"),
        ("a.txt", "bits=4", "0110\n01a0\n0111\n", "!line 2…'a'"),
        ("a.csv", "bits=8", "file,phash\na.png,1a\nb.png,2b\n", "1a|2b ? --column phash"),
        ("a.csv", "hex", "id,md5\n1,1a\n2,2b\n", "1a|2b ?"),
        ("a.txt", "integers bits=3", "hash\n7\n-4\n-1\n-0\n2.0\n", "-1|-4|-1|0|2"),
        ("a.txt", "integers bits=3", "8\n", "!line 1…3 bits"),
        ("a.txt", "integers bits=3", "1\n-5\n", "!line 2…3 bits"),
        ("a.csv", "integers bits=64", "h\n1.8E+19\n", "!line 2…spreadsheet"),
        ("a.txt", "integers", "5\n", "!--bits"),
        ("a.txt", "", "9e41c7d2\n9e41c7d3\n", "!line 1…--hex"),
        ("a.txt", "", "18000001\n-1800002\n", "!line 1…--integers"),
        ("a.txt", "symbols", "18000001\n18000002\n", "18000001|18000002 ?"),
    ]);
}

#[test]
fn numbers_of_any_length_equal_their_bits() {
    let mut random = fastrand::Rng::with_seed(3);
    for bits in [2, 7, 8, 63, 64, 65, 100, 127, 128] {
        let numbers =
            Vec::from_iter((0..200).map(|_| random.u128(..) >> (128 - bits) >> random.u32(..3)));
        let (digits, expected) =
            (usize::div_ceil(bits, 4), numbers.iter().map(|it| format!("{it:0bits$b}")));
        let signed = |number: u128| (number << (128 - bits)) as i128 >> (128 - bits);
        let spellings: [(Radix, &dyn Fn(u128) -> String); 4] = [
            (Radix::Hex, &|number| format!("{number:0digits$X}")),
            (Radix::Hex, &|number| format!("0x{number:0digits$x}")),
            (Radix::Decimal, &|number| number.to_string()),
            (Radix::Decimal, &|number| signed(number).to_string()),
        ];
        for (radix, spell) in spellings {
            let lines = Vec::from_iter(numbers.iter().map(|&number| spell(number)));
            let options = ReadOptions {
                radix: Some(radix),
                bits: Some(bits),
                header: Some(false),
                ..Default::default()
            };
            let input = read(&Folder::new().write("a", lines.join("\r\n")), &options);
            let Ok(Input::Vectors(vectors, _)) = input else { panic!("{bits} bits are refused") };
            let texts = |vectors: &Vectors| Vec::from_iter((0..200).map(|row| vectors.text(row)));
            assert_eq!(texts(&vectors), lines);
            assert_eq!(
                texts(&vectors.with_notation(Notation::Plain)),
                Vec::from_iter(expected.clone())
            );
        }
    }
    let late = format!("{}a\n", "1\n".repeat(900));
    assert!(outcome("a", "bits=4", &late).unwrap().ends_with("1|a"));
}

#[test]
fn sequences_of_unequal_length() {
    let real = "CASSLGQAYEQYF\nCASRDTNEKLFF\nCASSPGWMHTIVQYF\n".repeat(9);
    let rows = real.trim().replace('\n', "|");
    for title in ["cdr3", "junction_aa", "TRB1", "CDR3 sequences", "Results", "sequence"] {
        check(&[("a.txt", "", &format!("{title}\n{real}"), "!line 1")]);
        check(&[("a.txt", "header", &format!("{title}\n{real}"), &rows)]);
    }
    check(&[
        ("a.txt", "", &format!("{real}None\n{real}"), "!line 28…missing"),
        ("a.txt", "", &format!("{real}NA\nCASS\n"), "!line 28…missing"),
        ("a.txt", "", "GTCA\nGTCC\nAATGC\nTT\n", "GTCA|GTCC|AATGC|TT ? 3 lengths, from 2 to 5"),
        ("a.txt", "", "TAG\nGTAGAT\nTCCGGT\n", "TAG|GTAGAT|TCCGGT"),
        ("a.txt", "", "A,C,G\nA,C\nA,C,T\n", "!line 2…unequal"),
        ("a.txt", "symbols", "0110\n011\n", "!line 2…unequal"),
        ("a.txt", "symbols", "1 2 3\n1 2\n1 2 4\n", "!line 2…unequal"),
    ]);
}

#[test]
fn fasta_and_fastq() {
    check(&[
        ("a.txt", "", ">s 1\nAC\nGT\n\n>s2\r\nACGA\r\n\r\n", "ACGT|ACGA ?"),
        ("a.fa", "", "\u{feff}\n;old\n>1\nAC GT\n>2\nAC", "ACGT|AC ? 2 lengths"),
        ("-", "", "@r1\nACGT\n+r1\n@III\n@r2\nACGA\n+\nIIII\n\n", "ACGT|ACGA ?"),
        ("a.fq", "", "@r1\nACGT\n+\nIIII\n@r2\nACGA\n+\nIII\n", "!a.fq: line 5…qualities"),
        ("a.fq", "", "@r1\nACGT\n+\nIIII\n@r2\nACGA\n", "!cut off"),
        ("a.fa", "", "\n>1\nACGT\n>2\n>3\nACGA\n", "!line 4…no sequence"),
        ("a.fq", "", "@r1 \r\nACGT \r\n+ \r\nIIII \r\n \r\n", "ACGT ?"),
        ("a.fa", "counts=n", ">1\nACGT\n", "!no columns"),
        ("a.txt", "", "><>\n<<>\n", "><>|<<> ?"),
    ]);
}

#[test]
fn counts_and_groups() {
    let table = "gene,umi,n,lane\nb,ACG,2,1\n\"a, #1\",ACT,1e+05,1\nb,ACG,0.0,2\n";
    check(&[
        ("a.csv", "counts=n group-by=gene,lane", table, "ACG@b/1*2|ACT@a, #1/1*100000|ACG@b/2*0 ?"),
        ("a.csv", "column=2 counts=3", table, "ACG*2|ACT*100000|ACG*0 ?"),
        ("a.txt", "counts=1", "  12 ACG\n   3 ACT\n", "ACG*12|ACT*3 ?"),
        ("a.txt", "counts=2", "0110 1\n0111 1\n", "0110*1|0111*1 ?"),
        ("a.csv", "counts=n", "p1,p2,n\n0,1,1\n1,1,0\n", "01*1|11*0 ?"),
        ("a.csv", "counts=n", "v,n\nAC,1\nAG,-1\n", "!line 3…\"n\"…not a count"),
        ("a.csv", "counts=n", "v;n\nAC;1\nAG;1.000\n", "!line 3…not a count"),
        ("a.csv", "counts=n", "v,n\nAC,1\nAG,\n", "!line 3…not a count"),
        ("a.csv", "column=umi group-by=gen", table, "!did you mean \"gene\""),
        ("a.csv", "column=umi group-by=umi", table, "!another column"),
        ("a.csv", "column=v group-by=g", "g,v\ncafe\u{301},AC\ncafé,AG\n", "AC@café|AG@café"),
        ("a.csv", "column=v group-by=g", "g,v\nTP53,AC\nＴＰ５３,AG\n", "!line 3…--keep-case"),
        ("a.txt", "counts=n", "ACG\nACT\n", "!no column \"n\""),
    ]);
}

/// Long files go through the shortcuts, and through many pieces.
#[test]
fn long_files_of_sequences_equal_their_rows() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut word = |row: usize| {
        let length = if row < 100_000 { 9 } else { random.usize(3..12) };
        String::from_iter(
            (0..length).map(|_| random.choice("ACGT".chars().collect::<Vec<_>>()).unwrap()),
        )
    };
    let words = Vec::from_iter((0..150_000).map(&mut word));
    let each = |spell: &dyn Fn(&str, usize) -> String, between| {
        Vec::from_iter(words.iter().zip(0..).map(|(word, row)| spell(word, row))).join(between)
    };
    let rows = words.join("|");
    let table = each(&|word, row| format!("g{},{word},{row}", row % 7), "\r\n");
    let fastq = each(&|word, _| format!("@r\n{word}\n+\n{word}"), "\n");
    let repeated = format!(
        "GATTACAGA\n{}",
        each(&|word, row| if row == 200 { "GATTACAGA" } else { word }.into(), "\n")
    );
    check(&[
        ("a.txt", "", &words.join("\n"), &rows),
        ("a.txt", "", &fastq, &rows),
        (
            "a.csv",
            "counts=n group-by=g",
            &format!("g,v,n\n{table}"),
            &each(&|word, row| format!("{word}@g{}*{row}", row % 7), "|"),
        ),
        (
            "a.txt",
            "column=GATTACAGA",
            &repeated,
            &each(&|word, row| if row == 200 { "GATTACAGA" } else { word }.into(), "|"),
        ),
    ]);
}

#[test]
fn files_without_rows_are_empty() {
    check(&[
        ("a.txt", "", "", ""),
        ("a.txt", "", "\n# nothing\n\n", ""),
        ("a.csv", "column=v", "n,v", ""),
    ]);
}

/// Long files go through the patterns.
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
