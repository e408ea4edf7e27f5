//! The numbers that a glTF file's accessors point to. Every index and size is checked here, since
//! the document itself is not validated: a fault in a texture is no reason to refuse a mesh.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf_json::accessor::ComponentType;
use gltf_json::buffer::View;
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Buffer, Index, Root};

use super::get;
use crate::mesh::MAX_TRIANGLES;
use crate::source::unreadable;
use crate::{Error, Result, memory, monitor, quoted};

pub(super) struct Buffers<'a> {
    root: &'a Root,
    binary: Option<&'a [u8]>,
    path: &'a Path,
    /// Each is loaded when it is first needed.
    loaded: Vec<Option<Cow<'a, [u8]>>>,
}

/// Where some numbers lie: `count` elements of `width` each.
struct Run {
    view: Index<View>,
    offset: u64,
    count: usize,
    width: usize,
    component: ComponentType,
}

impl<'a> Buffers<'a> {
    pub fn new(root: &'a Root, binary: Option<&'a [u8]>, path: &'a Path) -> Self {
        Self { root, binary, path, loaded: vec![None; root.buffers.len()] }
    }

    /// The numbers of an accessor, which must have `width` for each element.
    pub fn numbers(&mut self, index: Index<Accessor>, width: usize) -> Result<Vec<f64>> {
        monitor::check()?;
        let accessor = get(&self.root.accessors, index, "accessor")?;
        let fault = |cause: &str| Error::input(format!("accessor {index} {cause}"));
        let (Valid(component), Valid(kind)) = (accessor.component_type, accessor.type_) else {
            return Err(fault("has an unknown type"));
        };
        let (component, count) = (component.0, accessor.count.0 as usize);
        if kind.multiplicity() != width {
            return Err(fault(&format!("does not have {width} numbers for each element")));
        }
        if count > 3 * MAX_TRIANGLES {
            return Err(fault(&format!(
                "has more elements than the limit of {}",
                3 * MAX_TRIANGLES
            )));
        }
        let offset = accessor.byte_offset.map_or(0, |it| it.0);
        let mut numbers = match accessor.buffer_view {
            Some(view) => self.read(Run { view, offset, count, width, component })?,
            None if accessor.sparse.is_some() => memory::zeroed(count * width)?,
            None => return Err(fault("has no data")),
        };
        if let Some(sparse) = &accessor.sparse {
            let Valid(index_type) = sparse.indices.component_type else {
                return Err(fault("has an unknown type"));
            };
            let (count, indices, values) =
                (count.min(sparse.count.0 as usize), &sparse.indices, &sparse.values);
            let indices = self.read(Run {
                view: indices.buffer_view,
                offset: indices.byte_offset.0,
                count,
                width: 1,
                component: index_type.0,
            })?;
            let values = self.read(Run {
                view: values.buffer_view,
                offset: values.byte_offset.0,
                count,
                width,
                component,
            })?;
            for (index, value) in indices.into_iter().zip(values.chunks(width)) {
                let element = numbers.chunks_mut(width).nth(index as usize);
                element
                    .ok_or_else(|| fault("replaces an element that it lacks"))?
                    .copy_from_slice(value);
            }
        }
        if accessor.normalized && component != ComponentType::F32 {
            let is_signed = matches!(component, ComponentType::I8 | ComponentType::I16);
            let largest = ((1u64 << (8 * component.size() - usize::from(is_signed))) - 1) as f64;
            numbers.iter_mut().for_each(|number| *number = (*number / largest).max(-1.0));
        }
        Ok(numbers)
    }

    fn read(
        &mut self,
        Run { view: index, offset, count, width, component }: Run,
    ) -> Result<Vec<f64>> {
        let view = get(&self.root.buffer_views, index, "buffer view")?;
        let (size, element) = (component.size(), component.size() * width);
        let stride = view.byte_stride.map_or(element, |it| it.0);
        let needed = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(element));
        let bytes =
            (self.buffer(view.buffer)?.get(view.byte_offset.map_or(0, |it| it.0 as usize)..))
                .and_then(|bytes| {
                    bytes.get(..view.byte_length.0 as usize)?.get(offset as usize..)?.get(..needed)
                })
                .filter(|_| stride >= element)
                .ok_or_else(|| {
                    Error::input(format!(
                        "buffer view {index} is too short for its data; is a file cut off?"
                    ))
                })?;
        let number = |bytes: &[u8]| match (component, bytes) {
            (ComponentType::F32, &[a, b, c, d]) => f32::from_le_bytes([a, b, c, d]).into(),
            (ComponentType::I16, &[a, b]) => i16::from_le_bytes([a, b]).into(),
            (ComponentType::I8, &[a]) => (a as i8).into(),
            _ => f64::from(bytes.iter().rfold(0u32, |number, &byte| number << 8 | u32::from(byte))),
        };
        let mut numbers = memory::zeroed(count * width)?;
        for (numbers, bytes) in numbers.chunks_mut(width).zip(bytes.chunks(stride)) {
            numbers.iter_mut().zip(bytes.chunks(size)).for_each(|(to, from)| *to = number(from));
        }
        Ok(numbers)
    }

    fn buffer(&mut self, index: Index<Buffer>) -> Result<&[u8]> {
        let uri = &get(&self.root.buffers, index, "buffer")?.uri;
        let bytes = match (self.loaded[index.value()].take(), uri, self.binary) {
            (Some(bytes), ..) => bytes,
            (_, Some(uri), _) => Cow::Owned(load(uri, self.path)?),
            (.., Some(binary)) => Cow::Borrowed(binary),
            _ => return Err(Error::input(format!("buffer {index} has no data"))),
        };
        Ok(self.loaded[index.value()].insert(bytes))
    }
}

fn load(uri: &str, beside: &Path) -> Result<Vec<u8>> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|it| it.split_once("base64,")) {
        let decoded = STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded.map_err(|error| Error::input(format!("a buffer is not base64: {error}")));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
    let path = beside.with_file_name(&name);
    if name.starts_with('/') || name.contains(':') || path.metadata().is_ok_and(|it| !it.is_file())
    {
        return Err(Error::input(format!(
            "the buffer {} is not a file beside this one",
            quoted(uri)
        )));
    }
    std::fs::read(&path)
        .map_err(|error| unreadable(&path.display().to_string(), "cannot be read", error))
}
