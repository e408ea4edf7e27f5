//! A decoded kernel: basic blocks of operations on whole warps.

use std::ops::Range;

use crate::lanes::{Computation, Slot};
use crate::syntax::{Space, Type};

/// The index of a [`BasicBlock`].
pub type Label = usize;

#[derive(Default)]
pub struct Program {
    pub name: String,
    pub parameters: Vec<Range<usize>>,
    pub largest_block: Option<u64>,
    /// Entered at 0, and ordered so that running the lowest first brings split lanes together.
    pub blocks: Vec<BasicBlock>,
    pub registers: usize,
    /// The registers that hold a value before the first instruction.
    pub presets: Vec<(Slot, Preset)>,
    pub shared: Vec<Storage>,
    /// The PTX line of each [`Access::site`].
    pub site_lines: Vec<u32>,
}

/// A named piece of shared memory.
pub struct Storage {
    pub name: String,
    pub bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Preset {
    Constant(u64),
    ThreadIndex,
    BlockIndex,
    BlockSize,
    GridSize,
    Lane,
    Warp,
    /// The lanes below, at and above this one, as far as each is asked for.
    LaneMask {
        below: bool,
        own: bool,
        above: bool,
    },
}

#[derive(Default)]
pub struct BasicBlock {
    pub steps: Vec<Step>,
    pub end: End,
    /// The PTX line of `end`.
    pub line: u32,
    /// How many PTX instructions this stands for. One instruction can be several steps, or none.
    pub instructions: u64,
}

pub struct Step {
    /// A predicate that limits the step to the lanes where it holds.
    pub guard: Option<Slot>,
    pub action: Action,
}

pub enum Action {
    Compute(Computation),
    ActiveMask(Slot),
    Access(Box<Access>),
}

/// A load, a store or an atomic update.
pub struct Access {
    pub space: Space,
    pub base: Slot,
    pub offset: u64,
    pub element: Type,
    /// The register of each element that is loaded or stored.
    pub registers: Vec<Slot>,
    pub effect: Effect,
    /// Volatile or atomic. Two strong accesses do not race.
    pub strong: bool,
    /// Numbers the accesses of a kernel, so that a race can name the earlier one.
    pub site: usize,
}

pub enum Effect {
    /// `keep` has the bits that the target registers are wide enough for.
    Load {
        keep: u64,
    },
    Store,
    /// `update` gives the new value from the old one and the operands; the old one is loaded.
    Update {
        operands: [Slot; 2],
        update: Box<dyn Fn(u64, [u64; 2]) -> u64 + Send>,
    },
}

/// How a basic block ends. One that ends in a barrier or a collective has no steps.
#[derive(Default)]
pub enum End {
    #[default]
    Exit,
    Trap,
    Jump(Label),
    /// Goes to the first target where the predicate holds, and to the second elsewhere.
    Branch {
        predicate: Slot,
        targets: [Label; 2],
    },
    Table {
        index: Slot,
        targets: Vec<Label>,
    },
    /// Waits for every thread of the block.
    Barrier {
        tally: Option<Tally>,
        next: Label,
    },
    /// Waits for the lanes that `members` names.
    Collective {
        members: Slot,
        operation: Collective,
        next: Label,
    },
}

impl End {
    pub fn targets(&mut self) -> &mut [Label] {
        match self {
            Self::Exit | Self::Trap => &mut [],
            Self::Jump(next) | Self::Barrier { next, .. } | Self::Collective { next, .. } => {
                std::slice::from_mut(next)
            }
            Self::Branch { targets, .. } => targets,
            Self::Table { targets, .. } => targets,
        }
    }
}

/// Sums up a predicate over the threads that meet.
#[derive(Clone, Copy)]
pub struct Tally {
    pub target: Slot,
    pub predicate: Slot,
    /// The result, from the number of threads where the predicate holds and the number in all.
    pub result: fn(u32, u32) -> u32,
}

#[derive(Clone, Copy)]
pub enum Collective {
    Synchronize,
    Vote(Tally),
    Ballot { target: Slot, predicate: Slot },
    Match { all: bool, target: Slot, matched: Slot, value: Slot },
    Shuffle { mode: Shuffle, target: Slot, in_range: Slot, value: Slot, lane: Slot, clamp: Slot },
}

#[derive(Clone, Copy)]
pub enum Shuffle {
    Up,
    Down,
    Butterfly,
    Index,
}
