use cellgraph_formats::vectors::{self, BitOrder, Radix};

/// What a vector file cannot say for itself. Each option is the command line's of that name.
///
/// ```
/// use cellgraph::{ReadOptions, Rows, Vectors};
///
/// let hashes = Vectors::from_rows(Rows::lines("a"), &ReadOptions::new().hex(true).bits(6))?;
/// assert_eq!((hashes.length(), hashes.word(0)), (6, "0a".into()));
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

    /// Whether digits are letters, as is each number from 0 to 255, and every word is meant.
    pub fn symbols(mut self, symbols: bool) -> Self {
        self.0.symbols = symbols;
        self
    }

    /// The column that holds the vectors, or a run of columns as `FIRST..LAST`.
    pub fn column(mut self, name: impl Into<String>) -> Self {
        self.0.column = Some(name.into());
        self
    }

    /// As [`Self::column`], for the queries.
    pub fn query_column(mut self, name: impl Into<String>) -> Self {
        self.0.query_column = Some(name.into());
        self
    }

    /// Reads only the letters `first` to `last` of each word, from 1. `None` is its end.
    pub fn slice(mut self, first: usize, last: Option<usize>) -> Self {
        self.0.slice = Some(first.wrapping_sub(1)..last.unwrap_or(usize::MAX));
        self
    }

    /// Whether a row whose vector or group is missing belongs to no cell, and is not refused.
    pub fn skip_missing(mut self, skip: bool) -> Self {
        self.0.skip_missing = skip;
        self
    }

    /// Whether `NA`, `null` and the like are values, and do not stand for a missing one.
    pub fn keep_na(mut self, keep: bool) -> Self {
        self.0.keep_na = keep;
        self
    }

    /// Whether the rows of a text are kept with all their columns, as a [`Table`](super::Table).
    pub fn table(mut self, table: bool) -> Self {
        self.0.table = table;
        self
    }

    /// In a table of planes, the column that holds b. [`Self::column`] chooses the others.
    pub fn constant(mut self, column: impl Into<String>) -> Self {
        self.0.constant = Some(column.into());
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

    /// As [`Self::header`], for the queries.
    pub fn query_header(mut self, header: bool) -> Self {
        self.0.query_header = Some(header);
        self
    }

    /// Whether upper and lower case are different letters, and make different groups.
    pub fn keep_case(mut self, keep: bool) -> Self {
        self.0.keep_case = keep;
        self
    }

    /// Whether a line that starts with `#`, `%` or `//` may be a comment, as by default.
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
