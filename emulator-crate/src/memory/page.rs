//! A page of memory, with the history of each of its bytes.

use std::ops::Range;

use super::{Stamp, Timeline, Violation};

pub const PAGE_BYTES: usize = 4096;
pub const UNTOUCHED: [Range<usize>; 2] = [const { Range { start: PAGE_BYTES, end: 0 } }; 2];

/// The last write, and the reads since, of some bytes.
#[derive(Clone, Copy, Default)]
struct History {
    write: Stamp,
    read: Stamp,
}

/// What an instruction does to memory, and how the memory's past bears on it.
#[derive(Clone, Copy)]
pub struct Touch {
    pub bytes: usize,
    pub reads: bool,
    pub writes: bool,
    pub strong: bool,
    /// Accesses before this are ordered before all of the present ones.
    pub horizon: Stamp,
    /// Writes before this have left no value.
    pub created: Stamp,
}

/// Bytes share a history in granules, which start at 8 bytes and split when an access needs it.
pub struct Page {
    pub data: Box<[u8]>,
    /// The bytes that the running kernel has only read, and has written, and all between them.
    pub touched: [Range<usize>; 2],
    granule_shift: u32,
    plain: Vec<History>,
    /// The history of volatile and atomic accesses. Empty until there is one.
    strong: Vec<History>,
}

impl Page {
    pub fn new(bytes: usize) -> Self {
        Self {
            data: vec![0; bytes].into(),
            touched: UNTOUCHED,
            granule_shift: 3,
            plain: vec![History::default(); bytes.div_ceil(8)],
            strong: Vec::new(),
        }
    }

    /// The granules that make up exactly these bytes.
    #[inline(always)]
    fn granules(&mut self, offset: usize, bytes: usize) -> Range<usize> {
        let shift = (offset | bytes).trailing_zeros();
        if shift < self.granule_shift {
            self.split_granules(shift);
        }
        offset >> self.granule_shift..(offset + bytes) >> self.granule_shift
    }

    #[cold]
    fn split_granules(&mut self, shift: u32) {
        let finer = self.granule_shift - shift;
        for histories in [&mut self.plain, &mut self.strong] {
            *histories = (0..histories.len() << finer).map(|at| histories[at >> finer]).collect();
        }
        self.granule_shift = shift;
    }

    /// Checks one thread's access against the history, and adds it.
    #[inline(always)]
    pub fn touch(
        &mut self,
        offset: usize,
        touch: &Touch,
        now: Stamp,
        timeline: &Timeline,
    ) -> Result<(), Violation> {
        for granule in self.granules(offset, touch.bytes) {
            if touch.strong || !self.strong.is_empty() {
                self.touch_among_strong(granule, touch, now, timeline)?;
                continue;
            }
            let history = &mut self.plain[granule];
            history.check(touch, now, timeline)?;
            if touch.reads && history.write < touch.created {
                return Err(Violation::NeverWritten);
            }
            history.add(touch, now, timeline);
        }
        Ok(())
    }

    #[inline(always)]
    fn touch_among_strong(
        &mut self,
        granule: usize,
        touch: &Touch,
        now: Stamp,
        timeline: &Timeline,
    ) -> Result<(), Violation> {
        if self.strong.is_empty() {
            self.strong = vec![History::default(); self.plain.len()];
        }
        let (plain, strong) = (&mut self.plain[granule], &mut self.strong[granule]);
        plain.check(touch, now, timeline)?;
        if !touch.strong {
            strong.check(touch, now, timeline)?;
        }
        if touch.reads && plain.write.max(strong.write) < touch.created {
            return Err(Violation::NeverWritten);
        }
        if touch.strong { strong } else { plain }.add(touch, now, timeline);
        Ok(())
    }

    /// Records that the host gave these bytes a value, or took it away.
    pub fn set_written(&mut self, bytes: Range<usize>, written: bool) {
        let granules = self.granules(bytes.start, bytes.len());
        let write = if written { Stamp::HOST } else { Stamp::NEVER };
        if let Some(strong) = self.strong.get_mut(granules.clone()) {
            strong.fill(History::default());
        }
        self.plain[granules].fill(History { write, read: Stamp::NEVER });
    }

    /// Whether every one of these bytes, of which there is at least one, has a value.
    pub fn is_written(&self, bytes: Range<usize>) -> bool {
        let has_write = |history: &History| history.write != Stamp::NEVER;
        (bytes.start >> self.granule_shift..=(bytes.end - 1) >> self.granule_shift)
            .all(|at| has_write(&self.plain[at]) || self.strong.get(at).is_some_and(has_write))
    }
}

impl History {
    #[inline(always)]
    fn check(&self, touch: &Touch, now: Stamp, timeline: &Timeline) -> Result<(), Violation> {
        if !timeline.orders(self.write, now, touch.horizon) {
            return Err(Violation::Race { earlier: self.write, wrote: true });
        }
        if touch.writes && !timeline.orders(self.read, now, touch.horizon) {
            return Err(Violation::Race { earlier: self.read, wrote: false });
        }
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, touch: &Touch, now: Stamp, timeline: &Timeline) {
        let record = if touch.writes { &mut self.write } else { &mut self.read };
        timeline.merge(record, now, touch.horizon);
    }
}
