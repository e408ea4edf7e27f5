//! The numbers that a glTF file's accessors point to. Every index and size is checked here.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::document::{Accessor, Root, Sparse, get};
use crate::mesh::soup::MAX_TRIANGLES;
use crate::source::unreadable;
use crate::{Error, Result, memory, monitor, quoted};

const MAX_NUMBERS: usize = 12 * MAX_TRIANGLES;

/// glTF's codes for types of number.
const I8: usize = 5120;
const U8: usize = 5121;
const I16: usize = 5122;
const U16: usize = 5123;
const U32: usize = 5125;
const F32: usize = 5126;

pub struct Buffers<'a> {
    root: &'a Root,
    binary: Option<&'a [u8]>,
    path: &'a Path,
    /// Each is loaded when it is first needed.
    loaded: Vec<Option<Cow<'a, [u8]>>>,
}

impl<'a> Buffers<'a> {
    pub fn new(root: &'a Root, binary: Option<&'a [u8]>, path: &'a Path) -> Self {
        Self { root, binary, path, loaded: vec![None; root.buffers.len()] }
    }

    /// The files that hold the buffers, needed or not.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let names = self.root.buffers.iter().filter_map(|buffer| buffer.uri.as_deref());
        names.filter_map(|uri| file(uri, self.path))
    }

    /// The elements of an accessor, which must have `N` numbers each.
    pub fn elements<const N: usize>(&mut self, index: usize) -> Result<Vec<[f64; N]>> {
        Ok(bytemuck::cast_vec(self.numbers(index, N)?))
    }

    pub fn numbers(&mut self, index: usize, width: usize) -> Result<Vec<f64>> {
        monitor::check()?;
        let accessor = get(&self.root.accessors, index, "accessor")?;
        let &Accessor { component_type: component, count, .. } = accessor;
        let fault = |cause: &str| Error::input(format!("accessor {index} {cause}"));
        if ![("SCALAR", 1), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)]
            .contains(&(&accessor.r#type, width))
        {
            return Err(fault(&format!("does not have {width} numbers for each element")));
        }
        if count > MAX_NUMBERS / width {
            return Err(fault(&format!("has more numbers than the limit of {MAX_NUMBERS}")));
        }
        let mut numbers = match accessor.buffer_view {
            None if accessor.sparse.is_some() => memory::zeroed(count * width)?,
            _ => self.read(accessor, component, count, width)?,
        };
        if let Some(Sparse { count: replaced, indices, values }) = accessor.sparse.as_deref() {
            let values = self.read(values, component, count.min(*replaced), width)?;
            let indices = self.read(indices, indices.component_type, count.min(*replaced), 1)?;
            for (index, value) in indices.into_iter().zip(values.chunks(width)) {
                let element = numbers.chunks_mut(width).nth(index as usize);
                element
                    .ok_or_else(|| fault("replaces an element that it lacks"))?
                    .copy_from_slice(value);
            }
        }
        if accessor.normalized && component != F32 {
            let bits = 8 * size(component)? - usize::from(matches!(component, I8 | I16));
            let largest = ((1u64 << bits) - 1) as f64;
            numbers.iter_mut().for_each(|number| *number = (*number / largest).max(-1.0));
        }
        Ok(numbers)
    }

    /// `count` elements of `width` numbers, from where an accessor starts.
    fn read(
        &mut self,
        at: &Accessor,
        component: usize,
        count: usize,
        width: usize,
    ) -> Result<Vec<f64>> {
        let index = at.buffer_view.ok_or_else(|| Error::input("an accessor has no data"))?;
        let (view, size) = (get(&self.root.buffer_views, index, "buffer view")?, size(component)?);
        let (element, stride) = (size * width, view.byte_stride.unwrap_or(size * width));
        let needed = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(element));
        let bytes = (self.buffer(view.buffer)?.get(view.byte_offset..))
            .and_then(|bytes| bytes.get(..view.byte_length)?.get(at.byte_offset..)?.get(..needed))
            .filter(|_| stride >= element)
            .ok_or_else(|| {
                Error::input(format!(
                    "buffer view {index} is too short for its data; is a file cut off?"
                ))
            })?;
        let number = |bytes: &[u8]| match (component, bytes) {
            (F32, &[a, b, c, d]) => f32::from_le_bytes([a, b, c, d]).into(),
            (I16, &[a, b]) => i16::from_le_bytes([a, b]).into(),
            (I8, &[a]) => (a as i8).into(),
            _ => f64::from(bytes.iter().rfold(0u32, |number, &byte| number << 8 | u32::from(byte))),
        };
        let mut numbers = memory::zeroed(count * width)?;
        for (numbers, bytes) in numbers.chunks_mut(width).zip(bytes.chunks(stride)) {
            numbers.iter_mut().zip(bytes.chunks(size)).for_each(|(to, from)| *to = number(from));
        }
        Ok(numbers)
    }

    fn buffer(&mut self, index: usize) -> Result<&[u8]> {
        let uri = &get(&self.root.buffers, index, "buffer")?.uri;
        let bytes = match (self.loaded[index].take(), uri, self.binary) {
            (Some(bytes), ..) => bytes,
            (_, Some(uri), _) => Cow::Owned(load(uri, self.path)?),
            (.., Some(binary)) => Cow::Borrowed(binary),
            _ => return Err(Error::input(format!("buffer {index} has no data"))),
        };
        Ok(self.loaded[index].insert(bytes))
    }
}

fn size(component: usize) -> Result<usize> {
    match component {
        I8 | U8 => Ok(1),
        I16 | U16 => Ok(2),
        U32 | F32 => Ok(4),
        _ => Err(Error::input(format!("an accessor has the unknown type {component}"))),
    }
}

/// `None` unless the address is a relative path.
fn file(uri: &str, beside: &Path) -> Option<PathBuf> {
    let name = percent_encoding::percent_decode_str(Some(uri).filter(|it| !it.contains(':'))?);
    let name = name.decode_utf8_lossy().replace('\\', "/");
    (!name.starts_with('/') && !name.contains(':')).then(|| beside.with_file_name(name))
}

fn load(uri: &str, beside: &Path) -> Result<Vec<u8>> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|it| it.split_once("base64,")) {
        let decoded = STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded.map_err(|error| Error::input(format!("a buffer is not base64: {error}")));
    }
    let path =
        file(uri, beside).filter(|path| path.is_file() || !path.exists()).ok_or_else(|| {
            Error::input(format!("the buffer {} is not a file beside this one", quoted(uri)))
        })?;
    std::fs::read(&path)
        .map_err(|error| unreadable(&path.display().to_string(), "cannot be read", error))
}
