//! Vectors from a `.npy` array: packed, one bit an element, one symbol an element, or strings.

use cellgraph_base::vectors::Notation;

use super::alphabet::{Parsed, Values};
use super::options::{ReadOptions, Request};
use super::spelling::{Bit, Radix, small_number};
use super::text::parse_lines;
use crate::npy::{Array, Header, Kind, packed};
use crate::source::{Bytes, Source};
use crate::{Alphabet, Error, Place, Result, Vectors, memory};

/// The rows in `dropped` count as missing.
pub(super) fn parse(
    file: Source,
    header: &Header,
    how: Request,
    dropped: &[u32],
) -> Result<Parsed> {
    let (mut array, options) =
        (Array::new(header, &file.bytes).map_err(Error::input)?, how.options);
    let (kind, bits) = (array.element.kind, 8 * array.element.size);
    let length = how.dictionary.map(Vectors::length).or(options.bits);
    let is_integers = matches!(kind, Kind::Unsigned | Kind::Signed);
    match array.shape[..] {
        // A picture's hash is a square of booleans.
        [rows, high @ (1..), wide @ (1..)] if kind == Kind::Boolean && !array.is_fortran_order => {
            array.shape = vec![rows, high.saturating_mul(wide)];
        }
        [rows, width] if width > 0 || rows == 0 => {}
        [rows] if rows == 0 || !array.element.is_number() || is_integers && length.is_some() => {}
        ref shape => {
            let hashes = format!("; if each number is a hash, pass --bits {bits}");
            let advice = if is_integers && shape.len() == 1 { &hashes } else { "" };
            let cause = "but must be 2-D, with one vector in each row";
            return Err(Error::input(format!(
                "the array has the shape {shape:?}, {cause}{advice}"
            )));
        }
    }
    let ((rows, width), alphabet) = (array.size(), how.dictionary.map(Vectors::alphabet));
    Vectors::check_limits(rows, width)?;
    let may_be_bits = alphabet.is_none_or(|alphabet| *alphabet == Alphabet::Bits);
    let may_be_packed = is_integers && may_be_bits;
    let is_decimal = how.radix() == Some(Radix::Decimal) && may_be_packed && width == 1;
    let source = |bytes| Source { name: file.name.clone(), bytes: Bytes::Owned(bytes) };
    // Numbers that have more or fewer bits than their elements are read as their text would be.
    if !array.element.is_number() || is_decimal && length != Some(bits) {
        return parse_lines(source(array.lines()?), how, dropped);
    } else if options.slice.is_some() {
        return Err(Error::input("--slice takes a part of words, and this array holds numbers"));
    } else if matches!(alphabet, Some(Alphabet::Letters(_))) && rows > 0 {
        return Err(Error::input("the array holds numbers, but the input's vectors are letters"));
    } else if options.skip_missing && (kind == Kind::Float || !dropped.is_empty()) {
        let (header, bytes, skipped) = array.without_missing(dropped)?;
        let options = &ReadOptions { skip_missing: false, ..options.clone() };
        let mut parsed = parse(source(bytes), &header, Request { options, ..how }, &[])?;
        parsed.beside.skipped = skipped;
        return Ok(parsed);
    }
    let span = |bits| format!("{} to {}", bits * width.saturating_sub(1) + 1, bits * width);
    if let Some(length) = length {
        // A column of one bit is as wide packed as not.
        let may_be_byte = (kind, bits) == (Kind::Unsigned, 8);
        let is_byte = || may_be_byte && (options.bits.is_some() || array.data.contains(&0x80));
        if may_be_packed && width == length.div_ceil(bits) && (length > 1 || is_byte()) {
            let notation = match options.radix {
                Some(Radix::Hex) => Notation::Hex { is_upper: false, has_prefix: false },
                _ if is_decimal => Notation::Decimal { is_signed: kind == Kind::Signed },
                _ => Notation::Plain,
            };
            let vectors = packed::read(file.bytes, header, length, options.bit_order)?;
            return Ok(Values::Bits(vectors.with_notation(notation)).into());
        } else if width != length && rows > 0 {
            let wanted = if alphabet.is_some() { "the input's vectors have" } else { "--bits is" };
            let found = match may_be_packed {
                true => {
                    format!("rows of {} bytes hold {} packed bits", width * bits / 8, span(bits))
                }
                false => {
                    format!("only integers can be packed bits, and a row has {width} elements")
                }
            };
            return Err(Error::input(format!("{found}, but {wanted} {length}")));
        }
    }
    let explain = |(row, column, value): (usize, usize, f64)| {
        let (bits, cast) = if is_integers { (bits, "") } else { (8, "save them as uint8 and ") };
        let is_small = small_number(value).is_some();
        let cause = match value {
            _ if value.is_nan() => "a missing value; pass --skip-missing to leave such rows out",
            _ if Bit::of_number(value).is_some() => {
                "but bits must all be 0 and 1, or all -1 and +1"
            }
            _ if length.is_none() && !options.symbols && (is_integers || is_small) => &format!(
                "which is not a bit. If the rows are packed bits, {cast}pass --bits L with L from {}; \
                 if each number is a symbol, pass --symbols",
                span(bits)
            ),
            _ if is_small => "which is not a bit",
            _ => "which is neither a bit nor a whole number from 0 to 255",
        };
        Error::input(format!("element {} is {value}, {cause}", column + 1)).at(Place::Row(row + 1))
    };
    if may_be_bits {
        let (mut bytes, length) =
            (memory::zeroed(rows * width.div_ceil(8))?, length.unwrap_or(width));
        match array.pack_bits(&mut bytes) {
            Ok(()) => return Ok(Values::Bits(Vectors::new(bytes, length, Alphabet::Bits)?).into()),
            Err(it) if !options.symbols || Bit::of_number(it.2).is_some() => {
                return Err(explain(it));
            }
            Err(_) => {}
        }
    }
    memory::ensure_room(rows * width)?;
    Ok(Values::Numbers(array.symbols().map_err(explain)?).into())
}
