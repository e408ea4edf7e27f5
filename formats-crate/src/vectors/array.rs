//! Vectors from a `.npy` array: packed, one bit an element, one symbol an element, or strings.

use rayon::prelude::*;

use super::layout::Kind;
use super::pattern::Pattern;
use super::spelling::{Bit, small_number};
use super::symbols::{Piece, Symbols};
use super::{Parsed, Radix, Request, Values, packed, words};
use crate::npy::{self, Array, Header};
use crate::source::Source;
use crate::{Alphabet, Error, Place, Result, Vectors, memory};
use cellgraph_base::simd::Simd;

const PIECE_ELEMENTS: usize = if cfg!(test) { 1 << 10 } else { 1 << 20 };

/// The row, the column and the value of an element that does not fit.
type Misfit = (usize, usize, f64);

pub(super) fn parse(source: Source, header: &Header, request: Request) -> Result<Parsed> {
    let array = Array::new(header, &source.bytes).map_err(Error::input)?;
    let options = request.options;
    let length = request.dictionary.map(Vectors::length).or(options.bits);
    let is_integers = matches!(array.element.kind, npy::Kind::Unsigned | npy::Kind::Signed);
    let element_bits = 8 * array.element.size;
    let (rows, width) = match array.shape[..] {
        [rows, width] if width > 0 || rows == 0 => (rows, width),
        [rows] if rows == 0 || !array.element.is_number() => (rows, rows.min(1)),
        [rows] if is_integers && length.is_some() => (rows, 1),
        ref shape => {
            let advice = match shape {
                [_] if is_integers => {
                    format!("; if each number is a hash, pass --bits {element_bits}")
                }
                _ => String::new(),
            };
            return Err(Error::input(format!(
                "the array has the shape {shape:?}, but must be 2-D, with one vector in each row{advice}"
            )));
        }
    };
    Vectors::check_limits(rows, width)?;
    if !array.element.is_number() {
        return parse_strings(&array, rows, width, &source.name, request);
    }
    let alphabet = request.dictionary.map(Vectors::alphabet);
    let may_be_bits = alphabet.is_none_or(|alphabet| *alphabet == Alphabet::Bits);
    let may_be_packed = is_integers && may_be_bits;
    if options.radix == Some(Radix::Decimal)
        && may_be_packed
        && width == 1
        && length != Some(element_bits)
    {
        return parse_integers(&array, rows, &source.name, request);
    }
    if let Some(length) = length {
        // A column of one bit is as wide packed as not.
        let is_bytes = (array.element.kind, array.element.size) == (npy::Kind::Unsigned, 1);
        let is_plain_bit =
            length == 1 && (!is_bytes || options.bits.is_none() && !array.data.contains(&0x80));
        if may_be_packed && width == length.div_ceil(element_bits) && !is_plain_bit {
            return packed::read(source.bytes, header, length, options.bit_order)
                .map(|it| Values::Bits(it).into());
        }
        if width != length && rows > 0 {
            let packed_bits = may_be_packed.then_some(element_bits);
            return Err(Error::input(explain_width(width, length, packed_bits, request)));
        }
    }
    let table = Table { array: &array, rows, length: length.unwrap_or(width) };
    let misfit = |(row, column, value): Misfit, cause: &str| {
        Error::input(format!("element {} is {value}{cause}", column + 1)).at(Place::Row(row + 1))
    };
    let not_small = |it| match may_be_packed && length.is_none() && !options.symbols {
        true => misfit(it, &offer_options(width, Some(element_bits))),
        false => misfit(it, ", which is neither a bit nor a whole number from 0 to 255"),
    };
    if may_be_bits {
        let mut bytes = memory::zeroed(rows * table.length.div_ceil(8))?;
        match table.pack_bits(&mut bytes) {
            Ok(()) => {
                return Vectors::new(bytes, table.length, Alphabet::Bits)
                    .map(|it| Values::Bits(it).into());
            }
            Err(it @ (.., value)) if Bit::of_number(value).is_some() => {
                return Err(misfit(it, ", but bits must all be 0 and 1, or all -1 and +1"));
            }
            Err(it @ (.., value)) if small_number(value).is_none() => return Err(not_small(it)),
            Err(it) if length.is_some() => return Err(misfit(it, ", which is not a bit")),
            Err(it) if !options.symbols => {
                return Err(misfit(it, &offer_options(width, is_integers.then_some(element_bits))));
            }
            Err(_) => {}
        }
    } else if matches!(alphabet, Some(Alphabet::Letters(_))) {
        return Err(Error::input(
            "the array holds numbers, but the vectors of the input are letters",
        ));
    }
    memory::ensure_room(rows * width)?;
    table.symbols().map(|it| Values::Symbols(it).into()).map_err(not_small)
}

/// `element_bits` is None where the elements cannot hold packed bits.
fn offer_options(width: usize, element_bits: Option<usize>) -> String {
    let (bits, cast) = element_bits.map_or((8, "save them as uint8 and "), |bits| (bits, ""));
    format!(
        ", which is not a bit. If the rows are packed bits, {cast}pass --bits L with L from {} to {}; \
         if each number is a symbol, pass --symbols",
        bits * (width - 1) + 1,
        bits * width
    )
}

fn explain_width(
    width: usize,
    length: usize,
    element_bits: Option<usize>,
    request: Request,
) -> String {
    let wanted = match request.dictionary {
        Some(_) => format!("the vectors of the input have {length} positions"),
        None => format!("--bits is {length}"),
    };
    match element_bits {
        Some(bits) => {
            let (bytes, least, most) = (width * bits / 8, bits * (width - 1) + 1, bits * width);
            format!("rows of {bytes} bytes hold {least} to {most} packed bits, but {wanted}")
        }
        None => format!(
            "the rows have {width} elements, but {wanted}; only integers can be packed bits"
        ),
    }
}

/// Numbers that have more or fewer bits than their elements are read as their text would be.
fn parse_integers(array: &Array, rows: usize, name: &str, request: Request) -> Result<Parsed> {
    let mut text = text_with_room(rows * 21)?;
    for row in 0..rows {
        text.extend([itoa::Buffer::new().format(array.element.integer(array.at(row, 0).0)), "\n"]);
    }
    super::parse_bare(&Source::from_text(name.into(), text), request)
}

/// Strings are read as the lines of a text file, so row and line numbers agree.
fn parse_strings(
    array: &Array,
    rows: usize,
    width: usize,
    name: &str,
    request: Request,
) -> Result<Parsed> {
    let characters =
        array.element.size / if array.element.kind == npy::Kind::Unicode { 4 } else { 1 };
    let mut text = text_with_room(rows * (width * characters + 1))?;
    for row in 0..rows {
        let string = |column| array.element.string(&array.at(row, column).0[..array.element.size]);
        // A short sequence ends in empty strings.
        let width =
            (1..width).rfind(|&column| !string(column).is_empty()).map_or(1, |last| last + 1);
        for column in 0..width {
            let string = string(column);
            if string.trim().is_empty() || string.contains(['\n', '\r']) {
                return Err(Error::input("a string is empty or has a line end in it")
                    .at(Place::Row(row + 1)));
            }
            text.push_str(&string);
            text.extend((column + 1 < width && array.element.size > 4).then_some(' '));
        }
        text.push('\n');
    }
    words::parse(&Source::from_text(name.into(), text), request)
}

fn text_with_room(bytes: usize) -> Result<String> {
    let mut text = Vec::new();
    memory::reserve(&mut text, bytes)?;
    Ok(String::from_utf8(text).unwrap_or_default())
}

struct Table<'a> {
    array: &'a Array<'a>,
    rows: usize,
    length: usize,
}

impl Table<'_> {
    fn piece_rows(&self) -> usize {
        PIECE_ELEMENTS.div_ceil(self.length.max(1))
    }

    fn pack_bits(&self, bytes: &mut [u8]) -> Result<(), Misfit> {
        if self.rows == 0 {
            return Ok(());
        }
        let Self { array, length, .. } = *self;
        let (stride, simd) = (length.div_ceil(8), Simd::best());
        let low = self.low_value();
        let pattern = (array.element.size == 1 && !array.is_fortran_order)
            .then(|| Pattern::new(&vec![low as i8 as u8; length], 1, 0, 1, length));
        let pieces = bytes.par_chunks_mut(self.piece_rows() * stride).enumerate();
        let misfit = pieces.find_map_first(|(piece, packed)| {
            let first = piece * self.piece_rows();
            let done = match &pattern {
                Some(pattern) => pattern.pack(simd, array.at(first, 0).0, packed),
                None if array.is_fortran_order => self.pack_by_columns(first, low, packed),
                None => 0,
            };
            self.pack_by_rows(first + done, low, &mut packed[done * stride..]).err()
        });
        misfit.map_or(Ok(()), Err)
    }

    fn pack_by_rows(&self, first: usize, low: f64, packed: &mut [u8]) -> Result<(), Misfit> {
        let stride = self.length.div_ceil(8);
        let mut numbers = vec![low; stride * 8];
        for (packed, row) in packed.chunks_exact_mut(stride).zip(first..) {
            self.array.row(row, &mut numbers[..self.length]);
            if let Some(column) = first_misfit(&numbers, low) {
                return Err((row, column, numbers[column]));
            }
            let push = |byte, number: &f64| byte << 1 | u8::from(*number == 1.0);
            packed
                .iter_mut()
                .zip(numbers.as_chunks::<8>().0)
                .for_each(|(to, eight)| *to = eight.iter().fold(0, push));
        }
        Ok(())
    }

    /// Follows the order of a Fortran array. Counts the rows packed: all, or none if one is wrong.
    fn pack_by_columns(&self, first: usize, low: f64, packed: &mut [u8]) -> usize {
        let stride = self.length.div_ceil(8);
        let rows = packed.len() / stride;
        let (mut numbers, mut bytes) = (vec![0.0; rows], vec![0u8; rows]);
        let element = self.array.element;
        for byte in 0..stride {
            bytes.fill(0);
            for column in 8 * byte..self.length.min(8 * byte + 8) {
                element.numbers(self.array.at(first, column).0, element.size, &mut numbers);
                if first_misfit(&numbers, low).is_some() {
                    return 0;
                }
                let bit = 0x80 >> (column % 8);
                bytes
                    .iter_mut()
                    .zip(&numbers)
                    .for_each(|(to, &number)| *to |= if number == 1.0 { bit } else { 0 });
            }
            packed[byte..]
                .iter_mut()
                .step_by(stride)
                .zip(&bytes)
                .for_each(|(to, from)| *to = *from);
        }
        rows
    }

    /// What a clear bit is written as: 0 or -1, whichever comes first.
    fn low_value(&self) -> f64 {
        let mut numbers = vec![0.0; self.length];
        let first = (0..self.rows).find_map(|row| {
            self.array.row(row, &mut numbers);
            numbers.iter().copied().find(|&number| number != 1.0)
        });
        if first == Some(-1.0) { -1.0 } else { 0.0 }
    }

    fn symbols(&self) -> Result<Symbols, Misfit> {
        let Self { array, rows, length } = *self;
        let piece = |first: usize| {
            let rows = first..rows.min(first + self.piece_rows());
            let mut piece = Piece::new(Kind::Numbers, length, rows.len() * length);
            let mut numbers = vec![0.0; length];
            for row in rows {
                array.row(row, &mut numbers);
                for (column, &number) in numbers.iter().enumerate() {
                    small_number(number)
                        .and_then(|it| piece.push(it.into()).ok())
                        .ok_or((row, column, number))?;
                }
            }
            Ok(piece)
        };
        let pieces: Vec<_> =
            (0..rows).into_par_iter().step_by(self.piece_rows()).map(piece).collect();
        Ok(Symbols { kind: Kind::Numbers, pieces: pieces.into_iter().collect::<Result<_, _>>()? })
    }
}

fn first_misfit(numbers: &[f64], low: f64) -> Option<usize> {
    let fits = |number: &f64| (*number == low) | (*number == 1.0);
    // Without an early exit the usual case is vectorised.
    let all_fit = Simd::best().run(|| numbers.iter().fold(true, |all, number| all & fits(number)));
    if all_fit { None } else { numbers.iter().position(|number| !fits(number)) }
}
