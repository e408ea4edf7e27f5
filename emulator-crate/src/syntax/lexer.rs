//! Splits PTX into tokens.

use crate::{Error, Result};

/// A word, a number, a quoted string or one punctuation mark.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: u32,
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'%' | b'.')
}

pub fn tokenize(mut rest: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut line = 1;
    while let Some(&first) = rest.as_bytes().first() {
        let unclosed = |what| Error::ptx(line, format!("a {what} is not closed"));
        let (length, is_token) = match first {
            _ if is_word_byte(first) => (word_length(rest.as_bytes()), true),
            _ if first.is_ascii_whitespace() => (1, false),
            b'/' if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), false),
            b'/' if rest.starts_with("/*") => {
                (rest[2..].find("*/").ok_or_else(|| unclosed("comment"))? + 4, false)
            }
            b'"' => (rest[1..].find('"').ok_or_else(|| unclosed("string"))? + 2, true),
            _ if first.is_ascii_punctuation() => (1, true),
            _ => return Err(Error::ptx(line, format!("unexpected byte {first:#04x}"))),
        };
        let text;
        (text, rest) = rest.split_at(length);
        if is_token {
            tokens.push(Token { text, line });
        } else {
            line += text.bytes().filter(|&byte| byte == b'\n').count() as u32;
        }
    }
    Ok(tokens)
}

/// A word goes on through `::`, as in `ld.shared::cta`, but stops at a label's colon.
fn word_length(text: &[u8]) -> usize {
    let mut length = 0;
    loop {
        match text[length..] {
            [b':', b':', ..] => length += 2,
            [byte, ..] if is_word_byte(byte) => length += 1,
            _ => return length,
        }
    }
}
