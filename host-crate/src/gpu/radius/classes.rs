//! One dealing of members into classes.

use cellgraph_kernels::primitives::pack;
use cellgraph_kernels::radius::{
    CountClasses, FillClasses, Members, PlaceClasses, Scope, Search, total,
};

use crate::Result;
use crate::gpu::{Buffer, Gpu};

/// What a member takes while it is dealt: its place in the list, its rank, and a bucket.
pub const DEALING_BYTES: usize = 16 + 8 + 12;

/// The classes that have a pair.
pub struct Classes {
    pub closed: Members,
    pub open: Members,
    pub open_pairs: u64,
    _list: Buffer<u128>,
}

impl Classes {
    /// Deals by the positions that `scope` agrees on. Rows that meet by chance part under another `seed`.
    pub fn new(
        gpu: &Gpu,
        search: Search,
        scope: Scope,
        members: Members,
        seed: u32,
    ) -> Result<Self> {
        let count = members.end - members.first;
        let list = gpu.allocate(count as usize)?;
        let (ranks, starts) = (gpu.allocate(count as usize)?, gpu.allocate(count as usize)?);
        let (sizes, totals) = (gpu.zeroed::<u64>(count as usize)?, gpu.zeroed(2)?);
        let counting = CountClasses {
            search,
            scope,
            members,
            seed,
            sizes: sizes.view_mut().cast(),
            ranks: ranks.view_mut(),
        };
        gpu.launch(count, counting)?;
        let (ranks, sizes) = (ranks.view(), sizes.view());
        gpu.launch(
            count,
            PlaceClasses {
                search,
                count,
                sizes,
                starts: starts.view_mut(),
                totals: totals.view_mut(),
            },
        )?;
        gpu.launch(
            count,
            FillClasses {
                search,
                members,
                ranks,
                sizes,
                starts: starts.view(),
                list: list.view_mut(),
            },
        )?;
        let totals = totals.download()?;
        let (closed, open) = pack::from_pair(totals[total::MEMBERS as usize]);
        Ok(Self {
            closed: Members { list: list.view(), first: 0, end: closed },
            open: Members { list: list.view(), first: count - open, end: count },
            open_pairs: totals[total::OPEN_PAIRS as usize],
            _list: list,
        })
    }
}
