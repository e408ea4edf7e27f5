//! Rows of packed symbols, and what each row has beside them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Alphabet, Groups, Notation};
use crate::{Error, Result, memory};

/// The most positions that a vector may have.
pub const MAX_LENGTH: usize = 1 << 24;
/// The most rows in one input, and the most samples. Row numbers are 32 bits wide.
pub const MAX_ROWS: usize = 4_000_000_000;
/// The first letter of a ragged alphabet. It fills short rows, and so sorts them before longer ones.
pub const BLANK: char = '\0';

/// Rows of equal length, packed as `numpy.packbits` packs them: position 0 in the highest bits of
/// the first byte, and each row padded with zeros to whole bytes. Comparing rows as bytes is
/// therefore comparing them lexicographically. A clone shares the bytes.
///
/// Sequences of unequal length are *ragged* rows: they end in as many [`BLANK`]s as they lack.
#[derive(Clone)]
pub struct Vectors {
    storage: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
    length: usize,
    alphabet: Alphabet,
    is_ragged: bool,
    groups: Option<Groups>,
    counts: Option<Arc<Vec<u64>>>,
    /// Whether the counts are numbers of rows, and not sums of counts that the user gave.
    is_tally: bool,
    notation: Notation,
    skipped: Option<Arc<Vec<u32>>>,
}

impl Vectors {
    /// The caller vouches that padding bits are zero and that all codes are in the alphabet.
    /// `length` may be 0 only where there are no rows.
    pub fn new(bytes: Vec<u8>, length: usize, alphabet: Alphabet) -> Result<Self> {
        let range = 0..bytes.len();
        Self::within(bytes, range, length, alphabet)
    }

    /// As [`Self::new`], for rows that are a part of some storage, such as a mapped file.
    pub fn within(
        storage: impl AsRef<[u8]> + Send + Sync + 'static,
        range: Range<usize>,
        length: usize,
        alphabet: Alphabet,
    ) -> Result<Self> {
        Self::check_limits(0, length)?;
        let (bytes, stride) = (range.len(), alphabet.stride(length));
        if !bytes.is_multiple_of(stride) {
            let cause = format!("{bytes} bytes are not whole rows of {length} positions");
            return Err(Error::input(cause));
        }
        let vectors = Self {
            storage: Arc::new(storage),
            range,
            length,
            alphabet,
            is_ragged: false,
            groups: None,
            counts: None,
            is_tally: false,
            notation: Notation::Plain,
            skipped: None,
        };
        Self::check_limits(vectors.len(), length)?;
        Ok(vectors)
    }

    pub fn check_limits(rows: usize, length: usize) -> Result<()> {
        if length > MAX_LENGTH {
            let cause = format!("vectors of {length} positions are past the limit of {MAX_LENGTH}");
            return Err(Error::input(cause));
        }
        if rows > MAX_ROWS {
            return Err(Error::input(format!("{rows} rows are past the limit of {MAX_ROWS}")));
        }
        Ok(())
    }

    /// Other rows of the same length, alphabet and notation, without groups or counts.
    pub fn with_rows(&self, bytes: Vec<u8>) -> Result<Self> {
        let range = 0..bytes.len();
        self.with_rows_within(bytes, range)
    }

    /// As [`Self::with_rows`], for a part of the bytes.
    pub fn with_rows_within(&self, bytes: Vec<u8>, range: Range<usize>) -> Result<Self> {
        let vectors = Self::within(bytes, range, self.length, self.alphabet.clone())?;
        Ok(Self { is_ragged: self.is_ragged, notation: self.notation, ..vectors })
    }

    /// Makes code 0 the end of a row. The caller vouches that no other code follows it.
    pub fn into_ragged(self) -> Result<Self> {
        match &self.alphabet {
            Alphabet::Letters(letters) if letters.first() == Some(&BLANK) => {
                Ok(Self { is_ragged: true, ..self })
            }
            _ => Err(Error::input("only sequences of letters may differ in length")),
        }
    }

    pub fn with_groups(self, groups: Option<Groups>) -> Result<Self> {
        self.check_one_for_each("groups", groups.as_ref().map(|groups| groups.of_rows().len()))?;
        Ok(Self { groups, ..self })
    }

    /// Says how many times each row counts.
    pub fn with_counts(self, counts: Option<Vec<u64>>) -> Result<Self> {
        self.check_one_for_each("counts", counts.as_ref().map(Vec::len))?;
        if counts.iter().flatten().try_fold(0u64, |sum, &count| sum.checked_add(count)).is_none() {
            return Err(Error::input(format!("the counts add up to more than {}", u64::MAX)));
        }
        Ok(Self { counts: counts.map(Arc::new), is_tally: false, ..self })
    }

    /// Gives each cell the number of rows that it was made of.
    pub fn with_tally(self, counts: Vec<u64>) -> Result<Self> {
        Ok(Self { is_tally: true, ..self.with_counts(Some(counts))? })
    }

    /// The caller vouches that only bits are numbers, and that only letters have parts.
    pub fn with_notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    /// Names the rows of the input that have no vector here, in ascending order.
    pub fn with_skipped(self, skipped: Vec<u32>) -> Self {
        Self { skipped: (!skipped.is_empty()).then(|| Arc::new(skipped)), ..self }
    }

    pub fn skipped(&self) -> &[u32] {
        self.skipped.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Of a value for each row of the input, those of the rows that have a vector.
    pub fn without_skipped<T>(&self, what: &str, mut values: Vec<T>) -> Result<Vec<T>> {
        let (given, rows) = (values.len(), self.len() + self.skipped().len());
        if given != rows {
            return Err(Error::input(format!("there are {given} {what} for {rows} rows")));
        }
        let (mut skipped, mut rows) = (self.skipped().iter().copied().peekable(), 0..);
        if skipped.peek().is_some() {
            values.retain(|_| rows.next().is_some_and(|row| skipped.next_if_eq(&row).is_none()));
        }
        Ok(values)
    }

    fn check_one_for_each(&self, what: &str, given: Option<usize>) -> Result<()> {
        match given {
            Some(given) if given != self.len() => {
                Err(Error::input(format!("there are {given} {what} for {} rows", self.len())))
            }
            _ => Ok(()),
        }
    }

    pub fn is_ragged(&self) -> bool {
        self.is_ragged
    }

    pub fn groups(&self) -> Option<&Groups> {
        self.groups.as_ref()
    }

    pub fn counts(&self) -> Option<&[u64]> {
        self.counts.as_deref().map(Vec::as_slice)
    }

    /// The counts, if they come from the user.
    pub fn given_counts(&self) -> Option<&[u64]> {
        self.counts().filter(|_| !self.is_tally)
    }

    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// Whether the rows are all there is: of one length, with no groups and no counts.
    pub fn is_plain(&self) -> bool {
        !self.is_ragged && self.groups.is_none() && self.counts.is_none()
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.range.len().checked_div(self.stride()).unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.range.is_empty()
    }

    /// The number of positions in a row, blanks included.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The number of positions in one row, without blanks.
    #[inline]
    pub fn length_of(&self, index: usize) -> usize {
        match self.is_ragged {
            true => length_without_blanks(self.row(index), self.symbol_bits()),
            false => self.length,
        }
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn symbol_bits(&self) -> usize {
        self.alphabet.symbol_bits()
    }

    /// The number of bytes in a row.
    #[inline]
    pub fn stride(&self) -> usize {
        self.alphabet.stride(self.length)
    }

    /// All rows, one after another. This is a virtual call: take it once, outside hot loops.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &(*self.storage).as_ref()[self.range.clone()]
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[u8] {
        &self.bytes()[index * self.stride()..][..self.stride()]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes().chunks_exact(self.stride().max(1))
    }

    /// The code at one position of one row; for bits, the bit.
    #[inline]
    pub fn code(&self, index: usize, position: usize) -> u8 {
        self.alphabet.code(self.row(index), position)
    }

    pub fn text(&self, index: usize) -> String {
        let mut text = String::new();
        self.spell(index, &mut text);
        text
    }

    /// Appends one row as text, in the notation of the input.
    #[inline]
    pub fn spell(&self, index: usize, text: &mut String) {
        self.notation.spell(&self.alphabet, self.row(index), self.length_of(index), text);
    }
}

/// Of a value for each vector, one for each row of the input: `absent` for those that were skipped.
pub fn with_gaps<T: Clone>(values: Vec<T>, skipped: &[u32], absent: T) -> Result<Vec<T>> {
    if skipped.is_empty() {
        return Ok(values);
    }
    let mut all = Vec::new();
    memory::reserve(&mut all, values.len() + skipped.len())?;
    let mut values = values.into_iter();
    for &row in skipped {
        all.extend(values.by_ref().take(row as usize - all.len()));
        all.push(absent.clone());
    }
    all.extend(values);
    Ok(all)
}

/// The positions of a ragged row up to its last that is not blank.
#[inline]
pub fn length_without_blanks(row: &[u8], symbol_bits: usize) -> usize {
    let (head, words) = row.as_rchunks::<8>();
    let bits = match words.iter().rposition(|word| *word != [0; 8]) {
        Some(word) => {
            8 * head.len() + 64 * (word + 1)
                - u64::from_be_bytes(words[word]).trailing_zeros() as usize
        }
        None => match head.iter().rposition(|&byte| byte != 0) {
            Some(byte) => 8 * (byte + 1) - head[byte].trailing_zeros() as usize,
            None => 0,
        },
    };
    (bits + symbol_bits - 1) >> symbol_bits.trailing_zeros()
}

impl PartialEq for Vectors {
    fn eq(&self, other: &Self) -> bool {
        (self.length, &self.alphabet, self.is_ragged, self.bytes())
            == (other.length, &other.alphabet, other.is_ragged, other.bytes())
            && (&self.groups, self.given_counts()) == (&other.groups, other.given_counts())
    }
}

impl Eq for Vectors {}

impl fmt::Debug for Vectors {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first: Vec<String> = (0..self.len().min(8)).map(|index| self.text(index)).collect();
        write!(formatter, "{} vectors of length {}, from {first:?}", self.len(), self.length)
    }
}
