//! The arrays of a `.npz` file, each checked against its checksum, its type and its shape.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Cursor;

use bytemuck::Pod;
use zip::{CompressionMethod, ZipArchive};

use crate::npy::{Array, Element, Kind, Scalar};
use crate::source::{check_expansion, read_all};
use crate::{Error, Result, memory};

pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";

pub(super) struct Archive<'a> {
    file: &'a [u8],
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        if !bytes.starts_with(MAGIC) {
            return Err(Error::input(
                "this is not a saved graph; `cellgraph build -o FILE.npz` writes one",
            ));
        }
        let zip = ZipArchive::new(Cursor::new(bytes));
        zip.map(|zip| Self { file: bytes, zip })
            .map_err(|error| damaged(format!("it is cut off, or not a whole zip file ({error})")))
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(&format!("{name}.npy")).is_some()
    }

    /// The shape and the elements in C order. `sizes` gives those sides that are fixed.
    pub fn array<T: Scalar + Pod, const RANK: usize>(
        &mut self,
        name: &str,
        sizes: [Option<usize>; RANK],
    ) -> Result<([usize; RANK], Vec<T>)> {
        let bytes = self.member(name)?;
        let array = Array::parse(&bytes).map_err(|cause| fault(name, cause))?;
        let shape: [usize; RANK] = array.shape[..].try_into().map_err(|_| wrong_form(name))?;
        let fits =
            sizes.iter().zip(shape).all(|(fixed, size)| fixed.is_none_or(|fixed| fixed == size));
        if !fits || Element::parse(T::DESCR) != Ok(array.element) || array.is_fortran_order {
            return Err(wrong_form(name));
        }
        let mut values = memory::zeroed(array.data.len() / size_of::<T>())?;
        bytemuck::cast_slice_mut(&mut values).copy_from_slice(array.data);
        Ok((shape, values))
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
        let bytes = self.member(name)?;
        let array = Array::parse(&bytes).map_err(|cause| fault(name, cause))?;
        convert(array).ok_or_else(|| wrong_form(name))
    }

    /// The `.npy` file of an array. One that is not compressed is not copied.
    fn member(&mut self, name: &str) -> Result<Cow<'a, [u8]>> {
        if !self.has(name) {
            return Err(damaged(format!("it has no array `{name}`")));
        }
        let mut member =
            self.zip.by_name(&format!("{name}.npy")).map_err(|error| fault(name, error))?;
        let packed = member.compressed_size() as usize;
        if member.compression() != CompressionMethod::Stored {
            // Reading to the end verifies the checksum.
            let bytes =
                read_all(&mut member, |_, unpacked| check_expansion(packed, unpacked.len()));
            return bytes.map(Cow::Owned).map_err(|error| fault(name, error));
        }
        let bytes =
            member.data_start().and_then(|start| self.file.get(start as usize..)?.get(..packed));
        let is_intact = |bytes: &&[u8]| {
            let mut checksum = flate2::Crc::new();
            checksum.update(bytes);
            checksum.sum() == member.crc32()
        };
        bytes
            .filter(is_intact)
            .map(Cow::Borrowed)
            .ok_or_else(|| fault(name, "its checksum is wrong"))
    }
}

fn fault(name: &str, cause: impl Display) -> Error {
    damaged(format!("`{name}`: {cause}"))
}

fn wrong_form(name: &str) -> Error {
    fault(name, "wrong type or shape")
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::input(format!("the saved graph is damaged: {cause}"))
}
