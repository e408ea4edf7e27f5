//! One allocation or shared variable, whose pages come into being as they are touched.

use std::ops::Range;

use super::Violation;
use super::page::{PAGE_BYTES, Page};

pub struct Region {
    size: usize,
    pages: Vec<Option<Box<Page>>>,
}

impl Region {
    pub fn new(size: usize) -> Self {
        let pages = std::iter::repeat_with(|| None).take(size.div_ceil(PAGE_BYTES));
        Self { size, pages: pages.collect() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The page that an aligned access lies in, and its offset there.
    #[inline(always)]
    pub fn locate(&mut self, offset: u64, bytes: usize) -> Result<(&mut Page, usize), Violation> {
        let offset = Violation::check_bounds(offset, bytes, self.size)?;
        Ok((self.page(offset / PAGE_BYTES), offset % PAGE_BYTES))
    }

    #[inline(always)]
    fn page(&mut self, index: usize) -> &mut Page {
        #[cold]
        fn create(bytes: usize) -> Box<Page> {
            Box::new(Page::new(bytes.min(PAGE_BYTES)))
        }
        self.pages[index].get_or_insert_with(|| create(self.size - index * PAGE_BYTES))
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
