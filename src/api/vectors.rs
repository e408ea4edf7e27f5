use std::path::Path;

use cellgraph_base::Alphabet;
use cellgraph_base::vectors::{Groups, Notation};
use cellgraph_formats::vectors::{self, Input};

use super::{Error, Place, ReadOptions, Result, Rows, Table};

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
pub struct Vectors(pub(crate) cellgraph_base::Vectors, pub(super) Option<Table>);

impl Vectors {
    pub(super) fn new(vectors: cellgraph_base::Vectors) -> Self {
        Self(vectors, None)
    }

    /// Takes rows of `length` bits without a copy. They are packed as `numpy.packbits` packs them:
    /// position 0 is the highest bit of a row's first byte, and zeros fill its last byte.
    pub fn from_packed(bytes: Vec<u8>, length: usize) -> Result<Self> {
        cellgraph_base::Vectors::from_packed(bytes, length).map(Self::new)
    }

    /// One `bool` for each position.
    pub fn from_bits(rows: impl IntoIterator<Item = impl AsRef<[bool]>>) -> Result<Self> {
        let codes =
            rows.into_iter().map(|row| row.as_ref().iter().map(|&bit| u8::from(bit)).collect());
        cellgraph_base::Vectors::from_codes(codes, Alphabet::Bits).map(Self::new)
    }

    /// One character for each position, exactly as given. Words of only `0` and `1` are bits.
    pub fn from_words(words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let words: Vec<_> = words.into_iter().collect();
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        cellgraph_base::Vectors::from_words(&words).map(Self::new)
    }

    /// Reads an array or lines in memory as [`Self::read`] would their file. The options that name
    /// columns do not apply.
    pub fn from_rows(rows: Rows, options: &ReadOptions) -> Result<Self> {
        rows.0.into_vectors(&options.0).map(|(vectors, sheet)| Self(vectors, sheet.map(Table::new)))
    }

    /// Says how many times each row counts, as `--counts` does. Skipped rows need a count too.
    pub fn with_counts(self, counts: Vec<u64>) -> Result<Self> {
        let counts = self.0.without_skipped("counts", counts)?;
        Ok(Self(self.0.with_counts(Some(counts))?, self.1))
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
        let of_row = self
            .0
            .without_skipped("groups", (0..(values.len() / columns.len()) as u32).collect())?;
        Ok(Self(self.0.with_groups(Some(Groups::new(columns, &values, of_row)))?, self.1))
    }

    /// Reads a text, CSV, FASTA, FASTQ or `.npy` file as `cellgraph build` does, or a saved graph's cells.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Ok(match vectors::read(path.as_ref(), &options.0)? {
            Input::Vectors(vectors, sheet) => Self(vectors, sheet.map(Table::new)),
            Input::Graph(saved) => Self::new(saved.graph.cells),
        })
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

    /// One vector as text, as the input spelt it: `0110`, `ACGT` or `9e41`.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::len`].
    pub fn word(&self, index: usize) -> String {
        self.0.text(index)
    }

    /// Whether [`Self::word`] writes each vector as one hexadecimal or decimal number.
    pub fn are_numbers(&self) -> bool {
        matches!(self.0.notation(), Notation::Hex { .. } | Notation::Decimal { .. })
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
