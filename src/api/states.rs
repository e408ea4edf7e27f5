use std::path::Path;

use cellgraph_formats::states::{self, Coordinates, Request};
use rayon::prelude::*;

use super::{Error, Place, ReadOptions, Result, Scene};

/// States of one scene, checked and normalised: a path, or samples.
///
/// ```
/// use cellgraph::{Scene, States};
///
/// let rotations = Scene::parse("space = 'rotation'")?;
/// let states = States::new(&rotations, vec![0.0, 0.0, 0.0, 2.0])?;
/// assert_eq!(states.iter().next().unwrap(), [0.0, 0.0, 0.0, 1.0]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct States {
    values: Vec<f64>,
    width: usize,
}

impl States {
    /// Takes the numbers of the states, one state after another.
    pub fn new(scene: &Scene, mut values: Vec<f64>) -> Result<Self> {
        let (space, width) = (&scene.0.space, scene.0.space.state_length());
        for (numbers, row) in values.chunks_mut(width).zip(1..) {
            let state =
                space.state(numbers).map_err(|cause| Error::input(cause).at(Place::Row(row)))?;
            numbers.copy_from_slice(&state);
        }
        Ok(Self { values, width })
    }

    /// Reads one state a row, from text, CSV or `.npy`.
    pub fn read(scene: &Scene, path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(scene, path, &ReadOptions::new())
    }

    /// As [`Self::read`]. Of the options, only [`ReadOptions::comments`] applies.
    pub fn read_with(scene: &Scene, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::read_rows(scene, options, false, &|request| states::read(path.as_ref(), request))
    }

    /// Reads the text of such a file, which messages call `name`. Under `is_pairs` each row has
    /// two states, a start and its goal.
    pub fn parse(scene: &Scene, text: &str, name: &str, is_pairs: bool) -> Result<Self> {
        let read = |request: Request| states::from_bytes(text.into(), name.as_ref(), request);
        Self::read_rows(scene, &ReadOptions::new(), is_pairs, &read)
    }

    /// Reads a start and a goal from each row, and gives the starts and the goals.
    pub fn read_pairs(
        scene: &Scene,
        path: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<[Self; 2]> {
        let both =
            Self::read_rows(scene, options, true, &|request| states::read(path.as_ref(), request))?;
        let ends = |first| both.iter().skip(first).step_by(2).flatten().copied().collect();
        Ok([0, 1].map(|first| Self { values: ends(first), width: both.width }))
    }

    fn read_rows(
        scene: &Scene,
        options: &ReadOptions,
        is_pairs: bool,
        read: &dyn Fn(Request) -> Result<states::States>,
    ) -> Result<Self> {
        let space = &*scene.0.space;
        let (coordinates, width) = (&Coordinates::of(space), space.state_length());
        let request = Request { coordinates, is_pairs, no_comments: options.0.no_comments };
        let mut read = read(request)?;
        let each = read.values.par_chunks_mut(width).enumerate();
        match each.find_map_first(|(index, state)| Some((index, space.normalise(state).err()?))) {
            Some((index, cause)) => Err(read.error(index * width / read.width, cause)),
            None => Ok(Self { values: read.values, width }),
        }
    }

    /// The states in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.width)
    }

    /// One state as a line of a path file: in the fewest digits that read back exactly.
    #[cfg(feature = "cli")]
    pub(crate) fn spell(state: &[f64]) -> String {
        states::spell(state)
    }

    /// The numbers, for use as samples of a scene.
    pub(super) fn to_samples(&self, scene: &cellgraph_scene::Scene) -> Result<Vec<f64>> {
        if self.width != scene.space.state_length() {
            return Err(Error::input("the points are states of another space").in_file(&scene.file));
        }
        let (outside, all) =
            (self.iter().filter(|state| !scene.space.contains(state)).count(), self.iter().len());
        if outside > 0 {
            cellgraph_base::progress::warn(format!(
                "{outside} of {all} points lie outside the scene's bounds"
            ));
        }
        Ok(self.values.clone())
    }
}
