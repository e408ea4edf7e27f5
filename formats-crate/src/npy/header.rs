//! The header of a `.npy` file: a Python dictionary with the type, the order and the shape.

use super::element::Element;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// numpy pads the header so that the data starts at a multiple of this.
const ALIGNMENT: usize = 64;

pub(crate) struct Header {
    pub element: Element,
    pub is_fortran_order: bool,
    pub shape: Vec<usize>,
    /// Where the data starts.
    pub end: usize,
}

/// The bytes that precede a C-order array of numpy's type `descr`, as `numpy.save` writes them.
pub(crate) fn encode(descr: &str, shape: &[usize]) -> Vec<u8> {
    let sizes: Vec<String> = shape.iter().map(usize::to_string).collect();
    let shape = if let [size] = &sizes[..] { format!("{size},") } else { sizes.join(", ") };
    let dictionary =
        format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    let start = MAGIC.len() + 4;
    let end = (start + dictionary.len() + 1).next_multiple_of(ALIGNMENT);
    let mut header =
        [MAGIC, &[1, 0], &((end - start) as u16).to_le_bytes(), dictionary.as_bytes()].concat();
    header.resize(end - 1, b' ');
    header.push(b'\n');
    header
}

impl Header {
    pub fn parse(file: &[u8]) -> Result<Self, String> {
        let (dictionary, end) = match *file.strip_prefix(MAGIC).ok_or("this is not a .npy file")? {
            [1, _, a, b, ..] => {
                dictionary(file, MAGIC.len() + 4, u16::from_le_bytes([a, b]).into())
            }
            [2 | 3, _, a, b, c, d, ..] => {
                dictionary(file, MAGIC.len() + 6, u32::from_le_bytes([a, b, c, d]))
            }
            [major @ (0 | 4..), minor, ..] => {
                return Err(format!(
                    ".npy version {major}.{minor} is unknown; versions 1 to 3 can be read"
                ));
            }
            _ => None,
        }
        .ok_or("the file is cut off inside its header")?;
        let dictionary = String::from_utf8_lossy(dictionary);
        let damaged = |key| format!("the header is damaged: it has no valid '{key}'");
        let value = |key| value_of(&dictionary, key).ok_or_else(|| damaged(key));

        let descr = value("descr")?;
        if descr.starts_with('[') {
            return Err("the array has named fields; save a plain array".into());
        }
        let descr = enclosed(descr, '\'', '\'').or_else(|| enclosed(descr, '"', '"'));
        let element = Element::parse(descr.ok_or_else(|| damaged("descr"))?)?;
        let is_fortran_order = match value("fortran_order")? {
            order if order.starts_with("True") => true,
            order if order.starts_with("False") => false,
            _ => return Err(damaged("fortran_order")),
        };
        let shape =
            enclosed(value("shape")?, '(', ')').and_then(sizes).ok_or_else(|| damaged("shape"))?;
        Ok(Self { element, is_fortran_order, shape, end })
    }
}

fn dictionary(file: &[u8], start: usize, length: u32) -> Option<(&[u8], usize)> {
    let end = start.checked_add(length as usize)?;
    Some((file.get(start..end)?, end))
}

/// The rest of the dictionary, from the value of `key` on.
fn value_of<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = dictionary.split_once(key)?;
    Some(rest.strip_prefix(['\'', '"'])?.trim_start().strip_prefix(':')?.trim_start())
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.strip_prefix(open)?.split_once(close)?.0)
}

fn sizes(tuple: &str) -> Option<Vec<usize>> {
    // Python 2 wrote long integers as 3L.
    tuple
        .trim()
        .split_terminator(',')
        .map(|size| size.trim().trim_end_matches('L').parse().ok())
        .collect()
}
