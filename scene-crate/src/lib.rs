//! Spaces, constraints, shapes, collision and exact arrangements. It knows no file and no device.
//! It is internal, and changes without notice.
//!
//! | room | holds |
//! |---|---|
//! | [`sampling`], [`exact`] | a scene's vectors: of random or given states, or of every cell |
//! | [`motion`] | the trait [`Validity`], and what implements it |
//! | `scene` | a [`Scene`], as described and as compiled; start reading here |
//! | [`plane`] | shapes in R^2 as outlines and walls, which need no compiling |
//! | [`collision`] | a rigid robot among obstacles, as trees of boxes |
//! | [`space`] | the trait [`Space`], and one module for each space |
//! | [`kinematics`] | the trait [`Kinematics`], the rigid body, and the tree of links |
//! | [`contacts`] | shapes as constraints and blocked regions |
//! | [`shapes`] | bodies, and what a mesh or a polygon encloses |
//! | [`algebra`] | exact numbers, polynomials and formulas, and their floating-point table |
//! | [`pace`] | lets a long loop be stopped |

pub mod algebra;
pub mod collision;
pub mod contacts;
pub mod exact;
pub mod kinematics;
pub mod motion;
pub mod pace;
pub mod plane;
mod pose;
pub mod sampling;
mod scene;
pub mod shapes;
pub mod space;

pub use algebra::*;
use cellgraph_base::{Alphabet, Error, Place, Result, Vectors, memory, monitor, progress};
pub use kinematics::{Kinematics, Point};
pub use motion::Validity;
pub use pose::{Course, Pose, Twist};
pub use scene::{Compiled, Goal, Limit, Scene};
pub use space::{Space, State};
