//! Arrays as numpy and PyTorch print them, with long rows wrapped over several lines.

use super::records;
use crate::source::{Bytes, Source};
use crate::{Result, memory, text};

const CALLS: [&[u8]; 3] = [b"array(", b"tensor(", b"matrix("];

/// Puts each row of a printed array on its first line. All lines keep their numbers.
pub(crate) fn unwrap_rows(mut source: Source) -> Result<Source> {
    let bytes = &source.bytes[..];
    let Some(start) = first_bracket(bytes) else { return Ok(source) };
    if let Some(gap) = memchr::memmem::find(&bytes[start..], b" ...") {
        let cause = "the array was printed with gaps; write it with numpy.save or numpy.savetxt";
        return Err(source.error_at(start + gap, cause));
    }
    let mut joined = memory::filled(bytes.len(), b' ')?;
    joined.clear();
    let line_start = memchr::memrchr(b'\n', &bytes[..start]).map_or(0, |end| end + 1);
    joined.extend(&bytes[..line_start]);
    // After the array of a call come its type and a bracket.
    let end = match CALLS.iter().any(|call| bytes[..start].ends_with(call)) {
        true => memchr::memrchr(b']', &bytes[start..]).map_or(bytes.len(), |last| start + last + 1),
        false => bytes.len(),
    };
    let (mut is_in_row, mut owed_lines) = (false, 0);
    for &byte in &bytes[start..end] {
        is_in_row = byte == b'[' || is_in_row && byte != b']';
        match byte {
            b'\r' => {}
            b'\n' if is_in_row => {
                joined.push(b' ');
                owed_lines += 1;
            }
            b'\n' => joined.extend(std::iter::repeat_n(b'\n', 1 + std::mem::take(&mut owed_lines))),
            _ => joined.push(byte),
        }
    }
    source.bytes = Bytes::Owned(joined);
    Ok(source)
}

/// Where the array starts, if it needs work: it is in a call, has gaps, or wraps its first row.
fn first_bracket(bytes: &[u8]) -> Option<usize> {
    let mut start = text::start(bytes);
    let line = loop {
        let line = bytes.get(start..).map(|rest| &rest[..records::line_length(rest)])?;
        if !line.trim_ascii().is_empty() && !line.starts_with(b"#") && !line.starts_with(b"```") {
            break line;
        }
        start += line.len() + 1;
    };
    let bracket = memchr::memchr(b'[', line)?;
    let before = line[..bracket].trim_ascii_start();
    let is_wrapped = !line.contains(&b']') && bytes.get(start + line.len() + 1) == Some(&b' ');
    let has_gaps = || bytes[start..].split(|&it| it == b'\n').take(4).any(has_gap);
    let is_row = line.trim_ascii_end().contains(&b' ') && line.iter().any(u8::is_ascii_digit);
    let is_array =
        CALLS.contains(&before) || before.is_empty() && is_row && (is_wrapped || has_gaps());
    is_array.then_some(start + bracket)
}

fn has_gap(line: &[u8]) -> bool {
    memchr::memmem::find(line, b" ...").is_some()
}
