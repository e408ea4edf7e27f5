//! A whole graph as a `.npz` file. Its layout is in docs/commands.md, and stays readable for good.
//!
//! A reader ignores arrays that it does not know, so adding one needs no new version. Changing the
//! meaning of one does. Graphs are written in the newest version.

mod archive;
mod validate;

use std::io::{self, Write};
use std::path::Path;

use cellgraph_base::vectors::{BLANK, Groups};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::npy;
use super::source::Source;
use crate::{Alphabet, Error, Graph, Result, SavedGraph, SavedScene, Vectors, memory};
pub(super) use archive::MAGIC;
use archive::{Archive, damaged};

/// Version 2 adds the radius, unequal lengths, groups and counts; version 3 the notation, where the
/// counts come from, and radius 0.
const NEWEST_VERSION: u32 = 3;

/// Reads a saved graph, and refuses one that is damaged or from a newer version.
pub fn read(path: &Path) -> Result<SavedGraph> {
    parse(&Source::open(path)?)
}

pub(super) fn parse(source: &Source) -> Result<SavedGraph> {
    from_bytes(&source.bytes).map_err(|error| error.in_file(&source.name))
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: &[u8]) -> Result<SavedGraph> {
    let mut archive = Archive::open(bytes)?;
    if !archive.has("format_version") {
        return Err(Error::input(
            "this zip file has no format_version, so it is not a saved graph; \
             save vectors with numpy.save, and a spreadsheet as CSV",
        ));
    }
    let version = match archive.scalar("format_version")? {
        0 => return Err(damaged("its format version is 0")),
        known @ 1..=NEWEST_VERSION => known,
        newer => {
            return Err(Error::input(format!(
                "the graph has format version {newer}, from a newer cellgraph; this one reads up to version {NEWEST_VERSION}"
            )));
        }
    };
    let length = archive.scalar("length")? as usize;
    Vectors::check_limits(0, length)?;
    let is_ragged = version > 1 && archive.scalar("ragged")? == 1;
    let (mut cells, mut radius) = (read_cells(&mut archive, length, is_ragged)?, 1);
    if version > 1 {
        radius = archive.scalar("radius")?;
        cells = read_groups_and_counts(&mut archive, cells, version)?;
    }
    if version > 2 {
        let notation = validate::notation(&archive.string("notation")?, &cells)?;
        cells = cells.with_notation(notation);
    }
    let (_, ends) = archive.array::<u32, 2>("edges", [None, Some(2)])?;
    let graph = Graph {
        cells,
        edges: bytemuck::try_cast_vec(ends).map_err(|_| damaged("its edges are not pairs"))?,
    };
    validate::graph(&graph, radius)?;
    let is_of_scene = archive.has("constraints") || archive.has("fingerprint");
    let scene = is_of_scene.then(|| read_scene(&mut archive, &graph.cells)).transpose()?;
    Ok(SavedGraph { graph, scene, radius })
}

fn read_cells(archive: &mut Archive, length: usize, is_ragged: bool) -> Result<Vectors> {
    let alphabet = match archive.string("symbols")?.as_str() {
        "bits" => Alphabet::Bits,
        "letters" => {
            // To numpy, the blank is an empty string.
            let letters = archive.string("alphabet")?;
            Alphabet::Letters(
                is_ragged.then_some(BLANK).into_iter().chain(letters.chars()).collect(),
            )
        }
        "numbers" => Alphabet::Numbers(archive.array("alphabet", [None])?.1),
        _ => return Err(damaged("its symbols are not bits, letters or numbers")),
    };
    validate::alphabet(&alphabet)?;
    let width = if alphabet == Alphabet::Bits { alphabet.stride(length) } else { length };
    let ([rows, _], mut bytes) = archive.array::<u8, 2>("cells", [None, Some(width)])?;
    if length == 0 && rows > 0 {
        return Err(damaged("its cells have no positions"));
    }
    if alphabet != Alphabet::Bits {
        let codes = std::mem::take(&mut bytes);
        if codes.iter().any(|&code| usize::from(code) >= alphabet.size()) {
            return Err(damaged("a cell has a symbol that is not in the alphabet"));
        }
        codes.chunks(length.max(1)).for_each(|row| alphabet.pack(row, &mut bytes));
    }
    let cells = Vectors::new(bytes, length, alphabet)?;
    if is_ragged { cells.into_ragged().map_err(damaged) } else { Ok(cells) }
}

fn read_groups_and_counts(
    archive: &mut Archive,
    mut cells: Vectors,
    version: u32,
) -> Result<Vectors> {
    if archive.has("groups") || archive.has("group_columns") {
        let (columns, values) =
            (archive.strings("group_columns")?, archive.strings("group_values")?);
        let (_, of_cells) = archive.array::<u32, 1>("groups", [Some(cells.len())])?;
        let count =
            values.len().checked_div(columns.len()).filter(|it| it * columns.len() == values.len());
        if count.is_none_or(|count| of_cells.iter().any(|&group| group as usize >= count)) {
            return Err(damaged("its groups do not each have a value for each column"));
        }
        cells = cells.with_groups(Some(Groups::new(columns, &values, of_cells)))?;
    }
    if archive.has("counts") {
        let (_, counts) = archive.array::<u64, 1>("counts", [Some(cells.len())])?;
        let are_given = version > 2 && archive.scalar("counts_given")? == 1;
        let counted =
            if are_given { cells.with_counts(Some(counts)) } else { cells.with_tally(counts) };
        cells = counted.map_err(damaged)?;
    }
    Ok(cells)
}

fn read_scene(archive: &mut Archive, cells: &Vectors) -> Result<SavedScene> {
    let constraints = archive.strings("constraints")?;
    let ([rows, witness_width], witnesses) = archive.array::<f64, 2>("witnesses", [None, None])?;
    if constraints.len() != cells.length() || *cells.alphabet() != Alphabet::Bits {
        return Err(damaged("its constraints are not one for each bit"));
    }
    if rows != 0 && rows != cells.len() || !witnesses.iter().all(|number| number.is_finite()) {
        return Err(damaged("its witnesses are not one state for each cell"));
    }
    let (fingerprint, complete) =
        (archive.string("fingerprint")?, archive.scalar("complete")? == 1);
    Ok(SavedScene { constraints, fingerprint, complete, witness_width, witnesses })
}

/// The content of a file.
pub fn to_bytes(saved: &SavedGraph) -> Result<Vec<u8>> {
    /// A list that fails, and does not abort, where it cannot grow.
    struct Growing(Vec<u8>);
    impl Write for Growing {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            memory::reserve(&mut self.0, bytes.len()).map_err(io::Error::other)?;
            self.0.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut bytes = Growing(Vec::new());
    let failure = |error| Error::system("cannot save the graph", error);
    write(&mut bytes, saved).map_err(|error| error.downcast().unwrap_or_else(failure))?;
    Ok(bytes.0)
}

pub(super) fn write(sink: &mut (dyn Write + Send), saved: &SavedGraph) -> io::Result<()> {
    type Content<'a> = &'a dyn Fn(&mut (dyn Write + Send)) -> io::Result<()>;
    // Nothing of the time or the machine goes in, so equal graphs give equal files.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::default())
        .system(System::Unix)
        .large_file(true);
    let mut zip = ZipWriter::new_stream(sink);
    let mut add = |name: &str, content: Content| {
        zip.start_file(format!("{name}.npy"), options)?;
        content(&mut zip)
    };

    let SavedGraph { graph: Graph { cells, edges }, scene, radius } = saved;
    add("format_version", &|sink| npy::write(sink, &[], &[NEWEST_VERSION]))?;
    add("length", &|sink| npy::write(sink, &[], &[cells.length() as u32]))?;
    let symbols = match cells.alphabet() {
        Alphabet::Bits => "bits",
        Alphabet::Letters(letters) => {
            let letters: Vec<String> = letters.iter().map(char::to_string).collect();
            add("alphabet", &|sink| npy::write_strings(sink, &[letters.len()], &letters))?;
            "letters"
        }
        Alphabet::Numbers(numbers) => {
            add("alphabet", &|sink| npy::write(sink, &[numbers.len()], numbers))?;
            "numbers"
        }
    };
    add("symbols", &|sink| npy::write_strings(sink, &[], &[symbols.into()]))?;
    add("cells", &|sink| match cells.alphabet() {
        Alphabet::Bits => npy::write(sink, &[cells.len(), cells.stride()], cells.bytes()),
        _ => npy::write_symbols(sink, cells, "|u1", |code| [code as u8]),
    })?;
    add("edges", &|sink| npy::write(sink, &[edges.len(), 2], edges.as_flattened()))?;
    add("radius", &|sink| npy::write(sink, &[], &[*radius]))?;
    add("ragged", &|sink| npy::write(sink, &[], &[cells.is_ragged()]))?;
    add("notation", &|sink| npy::write_strings(sink, &[], &[cells.notation().name().into()]))?;
    if let Some(groups) = cells.groups() {
        let (columns, shape) = (groups.columns(), [groups.count(), groups.columns().len()]);
        add("group_columns", &|sink| npy::write_strings(sink, &[columns.len()], columns))?;
        add("group_values", &|sink| npy::write_strings(sink, &shape, groups.table()))?;
        add("groups", &|sink| npy::write(sink, &[cells.len()], groups.of_rows()))?;
    }
    if let Some(counts) = cells.counts() {
        add("counts", &|sink| npy::write(sink, &[counts.len()], counts))?;
        add("counts_given", &|sink| npy::write(sink, &[], &[cells.given_counts().is_some()]))?;
    }
    if let Some(SavedScene { constraints, fingerprint, complete, witness_width, witnesses }) = scene
    {
        let rows = witnesses.len().checked_div(*witness_width).unwrap_or(0);
        add("constraints", &|sink| npy::write_strings(sink, &[constraints.len()], constraints))?;
        add("fingerprint", &|sink| {
            npy::write_strings(sink, &[], std::slice::from_ref(fingerprint))
        })?;
        add("complete", &|sink| npy::write(sink, &[], &[*complete]))?;
        add("witnesses", &|sink| npy::write(sink, &[rows, *witness_width], witnesses))?;
    }
    zip.finish()?;
    Ok(())
}
