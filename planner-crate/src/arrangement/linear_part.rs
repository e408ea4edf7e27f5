//! Plans among the flat-sided shapes of a scene whose balls keep it from having a complete graph.
//!
//! Most balls are nowhere near the passage that the walks miss. They are left out, and each one
//! that the path then hits comes back as the box around it.

use cellgraph_base::Result;
use cellgraph_scene::Scene;
use cellgraph_scene::motion::{self, Checker, slices};
use cellgraph_scene::shapes::{Body, Shape, Shapes};

use super::cells::Cells;
use super::complete::{self, most_cells};
use crate::path::Answer;
use crate::plan::Plan;
use crate::query::Query;
use crate::shortcut::{MOST_CHECKS, ROUGH, Shortcutter};

pub struct LinearPart<'a> {
    scene: Scene,
    left_out: Vec<&'a Body>,
    /// A box blocks more than its ball, and then nothing is proved.
    has_boxes: bool,
}

impl<'a> LinearPart<'a> {
    /// `None` unless the scene has balls, and would be linear without them.
    pub fn of(whole: &'a Scene) -> Result<Option<Self>> {
        let shapes = &whole.shapes;
        let (left_out, kept): (Vec<&Body>, Vec<_>) =
            shapes.obstacles.iter().partition(|body| body.is_ball());
        let is_round = !shapes.margin.is_zero() || shapes.robot.iter().any(Body::is_ball);
        if !whole.space.is_flat() || is_round || left_out.is_empty() {
            return Ok(None);
        }
        let obstacles = kept.into_iter().cloned().collect();
        let scene = whole.with_shapes(Shapes { obstacles, ..shapes.clone() })?;
        Ok(most_cells(&Checker::new(&scene)?).map(|_| Self { scene, left_out, has_boxes: false }))
    }
}

/// An answer that holds for the whole scene, from a graph of at most about so many cells, whose
/// size goes in the plan. A part that can tell nothing more is dropped.
pub fn answer(
    query: Query,
    part: &mut Option<LinearPart>,
    affordable: f64,
    plan: &mut Plan,
) -> Result<Option<Answer>> {
    while let Some(LinearPart { scene, left_out, has_boxes }) = part {
        let checker = Checker::new(scene)?;
        if most_cells(&checker).is_none_or(|most| most > affordable) {
            return Ok(None);
        }
        let mut cells = Cells::new(query.engine, checker)?;
        let answer = complete::answer(query, &mut cells)?;
        let searched = Some([cells.graph.cells.len(), cells.graph.edges.len()]);
        let mut path = match answer {
            Some(Answer::Path(path)) => path,
            Some(proof) if !*has_boxes => {
                plan.searched = searched;
                return Ok(Some(proof));
            }
            _ => break,
        };
        // A short path meets fewer balls. It keeps off the walls where they leave it room.
        let clearance = motion::Probe::scale(&checker, &slices(&path)).clearance;
        Shortcutter::new(&checker, 0, clearance).shorten(&mut path, ROUGH, MOST_CHECKS);
        let (mut boxes, mut missed) = (Vec::new(), Vec::new());
        for ball in left_out.drain(..) {
            let (robot, obstacles) = (scene.shapes.robot.clone(), vec![ball.clone()]);
            let alone = scene.with_shapes(Shapes { robot, obstacles, ..Shapes::default() })?;
            match (&ball.shape, motion::validity(&alone)?.collision(&slices(&path))) {
                (Shape::Ball { center, radius }, Some(_)) => {
                    let (min, max) = center.iter().map(|x| (x - radius, x + radius)).unzip();
                    boxes.push(Body { shape: Shape::Box { min, max }, ..ball.clone() });
                }
                _ => missed.push(ball),
            }
        }
        if boxes.is_empty() {
            (plan.searched, *part) = (searched, None);
            return Ok(Some(Answer::Path(path)));
        }
        let mut shapes = scene.shapes.clone();
        shapes.obstacles.append(&mut boxes);
        (*scene, *left_out, *has_boxes) = (scene.with_shapes(shapes)?, missed, true);
    }
    *part = None;
    Ok(None)
}
