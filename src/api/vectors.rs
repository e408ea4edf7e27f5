use std::path::Path;

use cellgraph_base::Alphabet;
use cellgraph_formats::vectors::{self, BitOrder, Input};

use super::Result;

/// Vectors of equal length: bits, or words over at most 256 letters. A clone shares the rows.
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
            rows.into_iter().map(|row| row.as_ref().iter().map(|&bit| bit.into()).collect());
        cellgraph_base::Vectors::from_codes(codes, Alphabet::Bits).map(Self)
    }

    /// One character for each position, exactly as given. Words of only `0` and `1` are bits.
    pub fn from_words(words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let words: Vec<_> = words.into_iter().collect();
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        cellgraph_base::Vectors::from_words(&words).map(Self)
    }

    /// Reads a text, CSV or `.npy` file as `cellgraph build` does, or a saved graph's cells.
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

    /// The number of positions in each vector.
    pub fn length(&self) -> usize {
        self.0.length()
    }

    /// One vector as text, such as `0110` or `ACGT`.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::len`].
    pub fn word(&self, index: usize) -> String {
        self.0.text(index)
    }

    /// All rows as [`Self::from_packed`] takes them, or `None` if the vectors are not bits.
    pub fn packed(&self) -> Option<&[u8]> {
        (*self.0.alphabet() == Alphabet::Bits).then(|| self.0.bytes())
    }
}

/// What a vector file cannot say for itself. Each option is the command line's of that name.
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
