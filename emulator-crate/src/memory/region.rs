//! One allocation or shared variable, whose pages come into being as they are touched.

use std::ops::Range;

use super::page::{PAGE_BYTES, Page, UNTOUCHED};
use super::{Touch, Violation};

pub struct Region {
    size: usize,
    pages: Vec<Option<Box<Page>>>,
    /// The pages that kernels have touched.
    touched: Vec<usize>,
}

impl Region {
    pub fn new(size: usize) -> Self {
        let pages = std::iter::repeat_with(|| None).take(size.div_ceil(PAGE_BYTES));
        Self { size, pages: pages.collect(), touched: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// What kernels have only read, and have written, since the last call: in each page, all from
    /// the lowest such byte to the highest.
    pub fn take_touched(&mut self) -> [Vec<Range<u64>>; 2] {
        let mut lists: [Vec<Range<u64>>; 2] = Default::default();
        self.touched.sort_unstable();
        for index in std::mem::take(&mut self.touched) {
            let parts = std::mem::replace(&mut self.page(index).touched, UNTOUCHED);
            for (list, part) in lists.iter_mut().zip(parts).filter(|(_, part)| !part.is_empty()) {
                let [start, end] =
                    [part.start, part.end].map(|at| (index * PAGE_BYTES + at) as u64);
                match list.last_mut() {
                    Some(last) if last.end == start => last.end = end,
                    _ => list.push(start..end),
                }
            }
        }
        lists
    }

    /// The page that a kernel's aligned access lies in, and its offset there.
    #[inline(always)]
    pub fn locate(&mut self, offset: u64, touch: &Touch) -> Result<(&mut Page, usize), Violation> {
        let offset = Violation::check_bounds(offset, touch.bytes, self.size)?;
        let (index, within) = (offset / PAGE_BYTES, offset % PAGE_BYTES);
        let page = page(&mut self.pages, index, self.size);
        let part = &page.touched[usize::from(touch.writes)];
        let widened = part.start.min(within)..part.end.max(within + touch.bytes);
        if widened != *part {
            if page.touched == UNTOUCHED {
                self.touched.push(index);
            }
            page.touched[usize::from(touch.writes)] = widened;
        }
        Ok((page, within))
    }

    fn page(&mut self, index: usize) -> &mut Page {
        page(&mut self.pages, index, self.size)
    }

    /// Calls `visit` with each page of a range, the part of it in the range, and the bytes before.
    pub fn for_each_page(
        &mut self,
        offset: u64,
        bytes: usize,
        mut visit: impl FnMut(&mut Page, Range<usize>, usize) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        let start = Violation::check_bounds(offset, bytes, self.size)?;
        let mut done = 0;
        while done < bytes {
            let (index, within) = ((start + done) / PAGE_BYTES, (start + done) % PAGE_BYTES);
            let length = (bytes - done).min(PAGE_BYTES - within);
            visit(self.page(index), within..within + length, done)?;
            done += length;
        }
        Ok(())
    }
}

#[inline(always)]
fn page(pages: &mut [Option<Box<Page>>], index: usize, region_size: usize) -> &mut Page {
    #[cold]
    fn create(bytes: usize) -> Box<Page> {
        Box::new(Page::new(bytes.min(PAGE_BYTES)))
    }
    pages[index].get_or_insert_with(|| create(region_size - index * PAGE_BYTES))
}
