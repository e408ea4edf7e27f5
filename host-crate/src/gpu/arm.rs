//! An arm's rows on the device. The host decides those that the kernel cannot, so they are the CPU's.

use cellgraph_base::vectors::{ArmRecipe, ArmTable};
use cellgraph_kernels::arm::table::{Record, Sizes};
use cellgraph_kernels::arm::{ReplaceRows, ScreenStates};
use cellgraph_kernels::edge_list::EdgeList;
use cellgraph_kernels::rows::RowsMut;

use super::{Buffer, DeviceRows, Gpu};
use crate::Result;

/// Threads that keep any GPU busy. Each has its own scratch, and takes further states in turn.
const MOST_THREADS: usize = 1 << 17;
/// About the work of a state, beside that of each pair of a part and a piece.
const WORK: [u64; 2] = [4000, 4];

pub struct Screen<'a> {
    gpu: &'a Gpu,
    recipe: &'a dyn ArmRecipe,
    sizes: Sizes,
    robot: Buffer<Record>,
    pieces: Buffer<Record>,
}

impl<'a> Screen<'a> {
    /// `None` for an arm that only the host can take.
    pub fn new(gpu: &'a Gpu, recipe: &'a dyn ArmRecipe) -> Result<Option<Self>> {
        let Some(ArmTable { sizes, robot, pieces }) = recipe.table()? else { return Ok(None) };
        Ok(Some(Self {
            gpu,
            recipe,
            sizes: *sizes,
            robot: gpu.upload(robot)?,
            pieces: gpu.upload(pieces)?,
        }))
    }

    /// Writes the rows of the samples from `first` on.
    pub fn fill(&self, first: usize, rows: RowsMut) -> Result<()> {
        let Sizes { parts, pieces, variables, .. } = self.sizes;
        let state_bytes = 8 + 4 * variables as usize + 16 * rows.width as usize;
        let fitting = (self.gpu.room()? / 4 / state_bytes).max(1);
        for slab in
            self.gpu.slabs(rows.count, WORK[0] + WORK[1] * u64::from(parts) * u64::from(pieces))
        {
            for start in slab.clone().step_by(fitting) {
                let count = (slab.end - start).min(fitting.try_into().unwrap_or(u32::MAX));
                self.fill_slab(
                    first + start as usize,
                    RowsMut { chunks: rows.row(start), count, ..rows },
                )?;
            }
        }
        Ok(())
    }

    fn fill_slab(&self, first: usize, rows: RowsMut) -> Result<()> {
        let (Self { gpu, sizes, .. }, count, (random, given)) =
            (self, rows.count as usize, self.recipe.origin());
        let width = sizes.variables as usize;
        let given = given.map(|all| {
            Vec::from_iter(
                all[first * width..][..count * width].iter().map(|x| (*x as f32).to_bits()),
            )
        });
        let states = given.map(|numbers| gpu.upload(&numbers)).transpose()?;
        let (mut places, found) = (gpu.allocate(count)?, gpu.zeroed(1)?);
        let (each, block) = (sizes.scratch() as usize, gpu.block_size() as usize);
        let threads = count
            .min(MOST_THREADS)
            .min(gpu.room()? / 2 / size_of::<Record>() / each)
            .max(1)
            .next_multiple_of(block);
        let scratch = gpu.allocate(threads * each)?;
        let screen = ScreenStates {
            sizes: *sizes,
            robot: self.robot.view(),
            pieces: self.pieces.view(),
            states: states.as_ref().map_or(cellgraph_kernels::device::Global::NULL, Buffer::view),
            random,
            first: first as u64,
            scratch: scratch.view_mut(),
            rows,
            unknown: EdgeList {
                edges: places.view_mut(),
                found: found.view_mut(),
                capacity: rows.count,
            },
        };
        gpu.launch(threads as u32, screen)?;
        places.truncate(found.get(0)? as usize);
        drop(scratch);
        let samples = Vec::from_iter(
            places.download()?.into_iter().map(|place: u64| first + place as u32 as usize),
        );
        let decided = DeviceRows::upload(gpu, &self.recipe.decide(&samples)?, sizes.positions)?;
        gpu.launch(
            decided.count(),
            ReplaceRows { places: places.view(), decided: decided.view(), rows },
        )
    }
}
