use std::path::Path;

use cellgraph_base::Alphabet;
use cellgraph_base::vectors::Groups;
use cellgraph_formats::vectors::{self, BitOrder, Input, Radix};

use super::{Error, Place, Result, Rows};

/// Bits of one length, or words of any lengths over at most 256 letters. A clone shares the rows.
///
/// ```
/// use cellgraph::Vectors;
///
/// let packed = Vectors::from_packed(vec![0b0110_0000, 0b1110_0000], 3)?;
/// assert_eq!(packed, Vectors::from_words(["011", "111"])?);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vectors(pub(crate) cellgraph_base::Vectors);

impl Vectors {
    /// Takes rows of `length` bits without a copy. They are packed as `numpy.packbits` packs them:
    /// position 0 is the highest bit of a row's first byte, and zeros fill its last byte.
    pub fn from_packed(bytes: Vec<u8>, length: usize) -> Result<Self> {
        cellgraph_base::Vectors::from_packed(bytes, length).map(Self)
    }

    /// One `bool` for each position.
    pub fn from_bits(rows: impl IntoIterator<Item = impl AsRef<[bool]>>) -> Result<Self> {
        let codes =
            rows.into_iter().map(|row| row.as_ref().iter().map(|&bit| u8::from(bit)).collect());
        cellgraph_base::Vectors::from_codes(codes, Alphabet::Bits).map(Self)
    }

    /// One character for each position, exactly as given. Words of only `0` and `1` are bits.
    pub fn from_words(words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let words: Vec<_> = words.into_iter().collect();
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        cellgraph_base::Vectors::from_words(&words).map(Self)
    }

    /// Reads an array or lines in memory as [`Self::read`] would their file. The options that name
    /// columns do not apply.
    pub fn from_rows(rows: Rows, options: &ReadOptions) -> Result<Self> {
        rows.0.into_vectors(&options.0).map(Self)
    }

    /// Says how many times each row counts, as `--counts` does.
    pub fn with_counts(self, counts: Vec<u64>) -> Result<Self> {
        self.0.with_counts(Some(counts)).map(Self)
    }

    /// Gives each row a value in each of some columns, as `--group-by` does. Rows whose values
    /// differ are never one cell, and never joined.
    pub fn with_groups(
        self,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<String>>>,
    ) -> Result<Self> {
        let columns: Vec<String> = columns.into_iter().map(Into::into).collect();
        if columns.is_empty() {
            return Err(Error::input("groups need at least one column"));
        }
        let mut values = Vec::new();
        for (row, number) in rows.into_iter().zip(1..) {
            values.extend(row.into_iter().map(Into::into));
            if values.len() != number * columns.len() {
                let cause = format!("a group needs a value for each of {} columns", columns.len());
                return Err(Error::input(cause).at(Place::Row(number)));
            }
        }
        let of_row = (0..(values.len() / columns.len()) as u32).collect();
        self.0.with_groups(Some(Groups::new(columns, &values, of_row))).map(Self)
    }

    /// Reads a text, CSV, FASTA, FASTQ or `.npy` file as `cellgraph build` does, or a saved graph's cells.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Ok(Self(match vectors::read(path.as_ref(), &options.0)? {
            Input::Vectors(vectors) => vectors,
            Input::Graph(saved) => saved.graph.cells,
        }))
    }

    /// The number of vectors.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no vectors.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of positions in each vector or, if they differ, in the longest.
    pub fn length(&self) -> usize {
        self.0.length()
    }

    /// The number of positions in one vector.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::len`].
    pub fn length_of(&self, index: usize) -> usize {
        assert!(index < self.len(), "there is no vector {index}");
        self.0.length_of(index)
    }

    /// The names of the columns that make the groups, if there are groups.
    pub fn group_columns(&self) -> Option<&[String]> {
        self.0.groups().map(Groups::columns)
    }

    /// One vector's value in each of those columns.
    ///
    /// # Panics
    ///
    /// If there are groups, and `index` is not below [`Self::len`].
    pub fn group(&self, index: usize) -> Option<&[String]> {
        self.0.groups().map(|groups| groups.values(groups.of_rows()[index]))
    }

    /// One vector as text, such as `0110` or `ACGT`.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::len`].
    pub fn word(&self, index: usize) -> String {
        self.0.text(index)
    }

    /// What the positions hold.
    pub fn symbols(&self) -> Symbols {
        match self.0.alphabet() {
            Alphabet::Bits => Symbols::Bits,
            Alphabet::Letters(_) => Symbols::Letters,
            Alphabet::Numbers(_) => Symbols::Numbers,
        }
    }

    /// What each position of one vector holds: a bit, a letter's code point, or a number.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::len`].
    pub fn values(&self, index: usize) -> impl ExactSizeIterator<Item = u32> {
        let (alphabet, row) = (self.0.alphabet(), self.0.row(index));
        (0..self.length_of(index)).map(move |position| {
            let code = alphabet.code(row, position);
            match alphabet {
                Alphabet::Bits => code.into(),
                Alphabet::Letters(letters) => letters[usize::from(code)].into(),
                Alphabet::Numbers(numbers) => numbers[usize::from(code)].into(),
            }
        })
    }

    /// All rows as [`Self::from_packed`] takes them, or `None` if the vectors are not bits.
    pub fn packed(&self) -> Option<&[u8]> {
        (*self.0.alphabet() == Alphabet::Bits).then(|| self.0.bytes())
    }
}

/// What the positions of some [`Vectors`] hold.
///
/// ```
/// use cellgraph::{Symbols, Vectors};
///
/// assert_eq!(Vectors::from_words(["0110"])?.symbols(), Symbols::Bits);
/// assert_eq!(Vectors::from_words(["ACGT"])?.symbols(), Symbols::Letters);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symbols {
    /// 0 and 1.
    Bits,
    /// Characters.
    Letters,
    /// Numbers from 0 to 255, under [`ReadOptions::symbols`].
    Numbers,
}

/// What a vector file cannot say for itself. Each option is the command line's of that name.
///
/// ```
/// use cellgraph::{ReadOptions, Rows, Vectors};
///
/// let hashes = Vectors::from_rows(Rows::lines("a"), &ReadOptions::new().hex(true).bits(6))?;
/// assert_eq!(hashes.word(0), "001010");
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions(pub(super) vectors::ReadOptions);

impl ReadOptions {
    /// For files that can be read in only one way.
    pub fn new() -> Self {
        Self::default()
    }

    /// The length of packed rows, and that to which short rows of text get leading zeros.
    pub fn bits(mut self, length: usize) -> Self {
        self.0.bits = Some(length);
        self
    }

    /// Whether position 0 of a packed byte is its lowest bit.
    pub fn little_bit_order(mut self, little: bool) -> Self {
        self.0.bit_order = if little { BitOrder::Little } else { BitOrder::Big };
        self
    }

    /// Whether each vector is a hexadecimal number. [`Self::bits`] pads one that is short.
    pub fn hex(self, hex: bool) -> Self {
        self.radix(Radix::Hex, hex)
    }

    /// Whether each vector is a decimal number of [`Self::bits`] bits, in two's complement.
    pub fn integers(self, integers: bool) -> Self {
        self.radix(Radix::Decimal, integers)
    }

    fn radix(mut self, radix: Radix, is_on: bool) -> Self {
        self.0.radix = if is_on { Some(radix) } else { self.0.radix.filter(|&it| it != radix) };
        self
    }

    /// Whether each number from 0 to 255 is one letter.
    pub fn symbols(mut self, symbols: bool) -> Self {
        self.0.symbols = symbols;
        self
    }

    /// The column that holds the vectors, or a run of columns as `FIRST..LAST`.
    pub fn column(mut self, name: impl Into<String>) -> Self {
        self.0.column = Some(name.into());
        self
    }

    /// Whether [`Self::column`] may be meant for another file, such as that of the queries. A file
    /// that is not a table then gets no warning.
    pub fn shared_column(mut self, is_shared: bool) -> Self {
        self.0.is_column_shared = is_shared;
        self
    }

    /// The column that says how many times each row counts.
    pub fn counts(mut self, column: impl Into<String>) -> Self {
        self.0.counts = Some(column.into());
        self
    }

    /// The columns, with commas between them, whose values make each row's group.
    pub fn group_by(mut self, columns: impl Into<String>) -> Self {
        self.0.group_by = Some(columns.into());
        self
    }

    /// Whether the first row names the columns.
    pub fn header(mut self, header: bool) -> Self {
        self.0.header = Some(header);
        self
    }

    /// Whether upper and lower case are different letters.
    pub fn keep_case(mut self, keep: bool) -> Self {
        self.0.keep_case = keep;
        self
    }

    /// Whether lines that start with `#`, `%` or `//` are skipped, as they are by default.
    pub fn comments(mut self, comments: bool) -> Self {
        self.0.no_comments = !comments;
        self
    }

    /// Maps large files in place of copying them, which saves a pass and as much memory as they
    /// have bytes.
    ///
    /// # Safety
    ///
    /// A mapped file's bytes are the file's own. Nothing may change or shorten a file that is read
    /// with these options until the vectors, and all that is built from them, have been dropped.
    pub unsafe fn mapped(mut self) -> Self {
        // SAFETY: the caller's promise.
        self.0.mapping = Some(unsafe { cellgraph_formats::MayMap::new() });
        self
    }
}
