//! A ball round each of many points.

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

use crate::pose::Pose;

#[derive(Clone, Debug)]
pub struct Cloud {
    /// `None` if a program gave the points.
    pub file: Option<PathBuf>,
    /// All are finite. There may be none.
    pub points: Arc<Vec<DVec3>>,
    /// For the points, and not the radius. It comes before the pose.
    pub scale: f64,
    pub pose: Pose,
    pub radius: f64,
}

impl Cloud {
    /// Where the points lie in the scene.
    pub fn centres(&self) -> impl ExactSizeIterator<Item = DVec3> {
        self.points.iter().map(|point| self.pose.apply(*point * self.scale))
    }
}
