//! Random edits of a sample file.

use fastrand::Rng;

const TOKENS: &[&str] = &[
    "\n", "\r", "\r\n", "\t", " ", ",", ";", "|", "\"", "'", "#", "%", "//", "\\", "\0", "[", "]",
    "(", ")", "{", "}", "=", "..", ".", "-", "+", "*", "/", "^", "<=", ">", "e", "x", "x3", "qw",
    "r11", "not ", " and ", " or ", "(x+y)", "TRUE", "nan", "sep=;\n", "é", "ß", "İ", "−",
    "\u{a0}", "\u{feff}", "\u{301}", "😀",
];

const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "-1",
    "-0",
    "0.5",
    "90",
    "180",
    "255",
    "256",
    "1/0",
    "1/3",
    "1e-9",
    "1e15",
    "1e308",
    "-1e308",
    "1e-320",
    "1e999",
    "1e-999",
    "1e999999999",
    "inf",
    "nan",
    "4294967295",
    "4294967296",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551615",
    "99999999999999999999999",
];

/// `other` is another sample, from which parts are grafted.
pub fn mutate(random: &mut Rng, bytes: &mut Vec<u8>, other: &[u8]) {
    let span = |random: &mut Rng, length: usize| {
        let start = random.usize(..=length);
        let longest = 1 << random.u32(..7);
        start..length.min(start + random.usize(..=longest))
    };
    let token = random.choice(TOKENS).unwrap().as_bytes();
    let part = span(random, bytes.len());
    let point = part.start..part.start;
    let (replaced, new) = match random.u32(..16) {
        0 => (part, Vec::new()),
        1 => (part.start..bytes.len(), Vec::new()),
        2 => (point, bytes[part].repeat(random.usize(1..4))),
        3 => (part, other[span(random, other.len())].to_vec()),
        4 => (part.start..bytes.len().min(part.start + 1), vec![random.u8(..)]),
        5 => (part, token.to_vec()),
        6 | 7 => (point, token.to_vec()),
        // Deep nesting and long runs.
        8 => (point, token.repeat(1 << random.u32(..15))),
        9 => (line_at(bytes, part.start), Vec::new()),
        10 => {
            let line = line_at(bytes, part.start);
            (line.start..line.start, other[line_at(other, random.usize(..=other.len()))].to_vec())
        }
        _ => {
            let start = part.start
                + bytes[part.start..].iter().take_while(|it| !it.is_ascii_digit()).count();
            let digits =
                bytes[start..].iter().take_while(|&&it| it.is_ascii_digit() || it == b'.').count();
            (start..start + digits, random.choice(NUMBERS).unwrap().as_bytes().to_vec())
        }
    };
    bytes.splice(replaced, new);
}

fn line_at(bytes: &[u8], at: usize) -> std::ops::Range<usize> {
    let start = bytes[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    start
        ..bytes[at..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| at + end + 1)
}
