//! Vectors from a table, or from lines that a program holds.

use std::sync::Arc;

use cellgraph_base::vectors::{Notation, SymbolRows};

use super::alphabet::{Parsed, Values};
use super::beside::Beside;
use super::layout::Layout;
use super::options::{Kind, Request};
use super::rows::{Reader, TableSheet};
use super::spelling::is_plainly_hex;
use super::{bits, hashes, symbols};
use crate::source::{Bytes, Source};
use crate::table::{Table, Words};
use crate::{Error, Place, Result, progress, quoted};

pub(super) fn parse(source: Source, request: Request) -> Result<Parsed> {
    let (layout, remark) = Layout::of_table(source, request)?;
    let ((values, mut beside), source) = (read(&layout, request)?, layout.table.source());
    if let (Values::Letters(pieces, _), false) = (&values, request.options.symbols) {
        check_ends(pieces, &beside, &layout.table, request)?;
    }
    let find = |value: String| memchr::memmem::find(&source.bytes, value.as_bytes()).unwrap_or(0);
    beside.unify_groups(request).map_err(|(value, cause)| source.error_at(find(value), cause))?;
    remark.iter().for_each(|remark| progress::warn(format!("{}: {remark}", source.name)));
    Ok(finish(values, beside, layout, request))
}

/// Each line is one row, and errors name rows. Those in `dropped` count as missing.
pub(super) fn parse_lines(mut source: Source, request: Request, dropped: &[u32]) -> Result<Parsed> {
    if !dropped.is_empty() {
        let lines = source.bytes.split_inclusive(|&byte| byte == b'\n').zip(0..);
        let is_kept = |row| dropped.binary_search(&row).is_err();
        let kept = lines.flat_map(|(line, row)| if is_kept(row) { line } else { b"\n" });
        source.bytes = Bytes::Owned(kept.copied().collect());
    }
    let mut layout = Layout::new(Table::of_lines(source, request.parts), 16);
    layout.columns = (0..request.parts).collect();
    let layout = layout.with_kinds(request);
    let mut read = read(&layout, request);
    if let Err(Error::Input { place: Some(place), .. }) = &mut read
        && let Place::Line(row) = *place
    {
        *place = Place::Row(row);
    }
    read.map(|(values, beside)| finish(values, beside, layout, request))
}

fn finish(values: Values, mut beside: Beside, layout: Layout, request: Request) -> Parsed {
    let (pieces, Layout { table, columns, .. }) = (std::mem::take(&mut beside.pieces), layout);
    let sheet = request.options.table.then(|| Arc::new(TableSheet { table, columns, pieces }) as _);
    Parsed { values, beside, sheet }
}

fn read(layout: &Layout, request: Request) -> Result<(Values, Beside)> {
    let read_as = |kind| {
        let reader = Reader { layout, request, kind };
        let notation = if reader.has_parts() { Notation::Parts } else { Notation::Plain };
        match kind {
            Kind::Bits => bits::read(reader).map(|it| (Values::Bits(it.0), it.1)),
            Kind::Hashes(radix) => hashes::read(reader, radix).map(|it| (Values::Bits(it.0), it.1)),
            Kind::Letters => {
                symbols::read(reader).map(|it| (Values::Letters(it.0, notation), it.1))
            }
            Kind::Numbers => symbols::read(reader).map(|it| (Values::Numbers(it.0), it.1)),
        }
    };
    // Another symbol, or the letter that makes --bits imply --hex, may first turn up far down.
    read_as(layout.kind).or_else(|error| match layout.fallback {
        Some(kind @ Kind::Hashes(_)) if matches!(error, Error::Input { .. }) => {
            let hex = layout.words().filter(|word| is_plainly_hex(word)).count();
            read_as(kind).map_err(|own| if 2 * hex > layout.words().count() { own } else { error })
        }
        Some(kind) if matches!(error, Error::Input { .. }) => read_as(kind),
        _ => Err(error),
    })
}

/// Refuses a second header and a row of totals, which letters alone would not give away.
fn check_ends(pieces: &[SymbolRows], beside: &Beside, table: &Table, how: Request) -> Result<()> {
    let pieces = Vec::from_iter(pieces.iter().filter(|piece| piece.count() > 0));
    let rows: usize = pieces.iter().map(|piece| piece.count()).sum();
    let (&[first, ..], &[.., last], 2..) = (&pieces[..], &pieces[..], rows) else { return Ok(()) };
    let judge = |piece: &SymbolRows, row: usize, is_sum: bool, what: &str| {
        let word = piece.word(piece.rows().nth(row)?);
        let own = || piece.words().enumerate().filter(|it| it.0 != row).map(|it| it.1);
        let others = || pieces.iter().filter(|&&other| !std::ptr::eq(other, piece));
        let sample = own().chain(others().flat_map(|other| other.words())).take(256);
        let mut words =
            Words::of(Vec::from_iter(sample.chain(how.examples())).iter().map(|it| &**it));
        if words.reject(&word) {
            let letters = others().map(|other| String::from_iter(&other.symbols));
            own().chain(letters).for_each(|other| words.allow(&other));
        }
        let advice = format!("if it is {what}, delete it, and if it is a vector, pass --symbols");
        let cause = format!("{} is unlike the other rows; {advice}", quoted(&word));
        (words.reject(&word) || is_sum && !words.has_form(&word)).then_some(cause)
    };
    let is_there = |row: usize| beside.skipped.binary_search(&(row as u32)).is_err();
    let mut cursor = table.rows();
    if table.header_start.is_some() && is_there(0) && cursor.advance()? {
        judge(first, 0, false, "a second header").map_or(Ok(()), |it| Err(cursor.error(it)))?;
    }
    let sum = |counts: &[u64]| counts.iter().map(|&count| u128::from(count)).sum::<u128>();
    let counts = beside.counts.as_ref().filter(|_| rows > 2).map(|it| it.split_at(rows - 1));
    let is_sum = counts.is_some_and(|(rest, last)| sum(rest) == sum(last));
    let cause = judge(last, last.count() - 1, is_sum, "a row of totals");
    let cause = cause.filter(|_| is_there(rows + beside.skipped.len() - 1));
    cause.map_or(Ok(()), |cause| Err(table.error_at_end(cause)))
}
