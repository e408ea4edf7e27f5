//! Options that make a scene of a matrix of planes.

use std::path::Path;

use cellgraph::{Bounds, Coverage, Error, Input, Place, Position, ReadOptions, Result, Scene};
use clap::Args;

#[derive(Args)]
#[command(next_help_heading = "Arrangements")]
pub struct ArrangementArguments {
    /// The file is a .npy array or a table of rows `b a1 .. ad`, each the plane b + a·x = 0
    #[arg(long)]
    planes: bool,
    /// The column of the planes that holds b; --column chooses the others
    #[arg(long, value_name = "COLUMN", requires = "planes")]
    pub constant: Option<String>,
    /// A box for .ine and --planes input: one pair for all axes, or a pair for each; `inf` is no end
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true)]
    bounds: Vec<String>,
}

impl ArrangementArguments {
    /// Reads any input, as a matrix if these options say so.
    pub fn read(&self, path: &Path, options: &ReadOptions) -> Result<Input> {
        match self.matrix(path, options)? {
            Some(scene) => Ok(Input::Scene(scene)),
            None => Input::read(path, options),
        }
    }

    /// A box around a matrix only limits its cells, and is no request to sample them.
    pub fn coverage(&self, asked: Coverage) -> Coverage {
        match asked {
            Coverage::Auto if !self.bounds.is_empty() => Coverage::Exact,
            asked => asked,
        }
    }

    pub fn matrix(&self, path: &Path, options: &ReadOptions) -> Result<Option<Scene>> {
        if self.bounds.is_empty() {
            return self
                .planes
                .then(|| Scene::read_planes_with(path, &Bounds::default(), options))
                .transpose();
        }
        let name = path.to_string_lossy().to_lowercase();
        if !self.planes && !name.trim_end_matches(".gz").ends_with(".ine") {
            let cause =
                "--bounds needs an .ine file or --planes; a scene file has the key `bounds`";
            return Err(Error::input(cause).in_file(path));
        }
        let bounds = Bounds::parse(&self.bounds.join(","));
        let bounds = bounds.map_err(|error| error.at(Place::Part("--bounds".into())))?;
        Scene::read_planes_with(path, &bounds, options).map(Some)
    }
}

/// As JSON has them: `[position, 1 or -1]`, or null.
pub fn signed_positions(positions: &[Option<Position>]) -> Vec<Option<(usize, i8)>> {
    let signed = |it: Position| (it.index, if it.is_opposite { -1 } else { 1 });
    positions.iter().map(|position| position.map(signed)).collect()
}
