//! The arrays of a `.npz` file, each checked against its checksum, its type and its shape.

use std::io::Cursor;

use bytemuck::Pod;
use zip::ZipArchive;

use super::{MAGIC, damaged};
use crate::formats::npy::{Array, Element, Kind, Scalar};
use crate::formats::source::{check_expansion, read_all};
use crate::{Error, Result, memory};

pub(super) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        if !bytes.starts_with(MAGIC) {
            return Err(Error::input(
                "this is not a saved graph; `cellgraph build -o FILE.npz` writes one",
            ));
        }
        let zip = ZipArchive::new(Cursor::new(bytes));
        zip.map(Self)
            .map_err(|error| damaged(format!("it is cut off, or not a whole zip file ({error})")))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.index_for_name(&format!("{name}.npy")).is_some()
    }

    /// The shape and the elements in C order. `sizes` gives those sides that are fixed.
    pub fn array<T: Scalar + Pod, const RANK: usize>(
        &mut self,
        name: &str,
        sizes: [Option<usize>; RANK],
    ) -> Result<([usize; RANK], Vec<T>)> {
        self.convert(name, |array| {
            let shape: [usize; RANK] = array.shape[..].try_into().ok()?;
            let fits = sizes
                .iter()
                .zip(shape)
                .all(|(fixed, size)| fixed.is_none_or(|fixed| fixed == size));
            (fits && Element::parse(T::DESCR) == Ok(array.element) && !array.is_fortran_order)
                .then(|| (shape, bytemuck::pod_collect_to_vec(array.data)))
        })
    }

    /// A whole number of any type, since numpy widens one that is saved again.
    pub fn scalar(&mut self, name: &str) -> Result<u32> {
        self.convert(name, |array| {
            let mut number = [f64::NAN];
            if array.data.len() == array.element.size {
                array.element.numbers(array.data, array.element.size, &mut number);
            }
            Some(number[0] as u32).filter(|&whole| f64::from(whole) == number[0])
        })
    }

    pub fn strings(&mut self, name: &str) -> Result<Vec<String>> {
        self.convert(name, |Array { element, data, .. }| {
            (element.kind == Kind::Unicode)
                .then(|| data.chunks(element.size).map(|it| element.string(it)).collect())
        })
    }

    pub fn string(&mut self, name: &str) -> Result<String> {
        Ok(self.strings(name)?.concat())
    }

    fn convert<T>(&mut self, name: &str, convert: impl FnOnce(Array) -> Option<T>) -> Result<T> {
        let fail = |cause: String| damaged(format!("`{name}`: {cause}"));
        if !self.has(name) {
            return Err(damaged(format!("it has no array `{name}`")));
        }
        let mut member =
            self.0.by_name(&format!("{name}.npy")).map_err(|error| fail(error.to_string()))?;
        let packed = member.compressed_size() as usize;
        // Reading to the end verifies the checksum.
        let bytes = read_all(&mut member, |_, unpacked| check_expansion(packed, unpacked))
            .map_err(|error| fail(error.to_string()))?;
        memory::ensure_room(bytes.len())?;
        convert(Array::parse(&bytes).map_err(fail)?)
            .ok_or_else(|| fail("wrong type or shape".into()))
    }
}
