//! Plans among the flat-sided shapes of a scene whose balls keep it from having a complete graph.
//!
//! Most balls are nowhere near the passage that the walks miss. They are left out, and each one
//! that the path then hits comes back as the box around it.

use std::time::{Duration, Instant};

use cellgraph_base::Result;
use cellgraph_host::Engine;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::shapes::{Body, Shape, Shapes};
use cellgraph_scene::{Scene, State, Validity};

use super::Search;
use super::complete::most_cells;
use crate::plan::{Plan, Request, Status};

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
        let scene = whole.with_shapes(Shapes {
            obstacles: kept.into_iter().cloned().collect(),
            ..shapes.clone()
        })?;
        Ok(most_cells(&Checker::new(&scene)?).map(|_| Self { scene, left_out, has_boxes: false }))
    }
}

/// A plan that holds for the whole scene, from a graph of at most about `cells`. A part that can
/// tell nothing more is dropped.
pub fn answer(
    engine: &Engine,
    whole: &Checker,
    part: &mut Option<LinearPart>,
    ends: &[State; 2],
    cells: f64,
) -> Result<Option<Plan>> {
    while let Some(LinearPart { scene, left_out, has_boxes }) = part {
        let checker = Checker::new(scene)?;
        if most_cells(&checker).is_none_or(|most| most > cells) {
            return Ok(None);
        }
        let mut request = Request { exact: true, time_limit: Duration::MAX, ..Request::default() };
        let plan = Search::new(engine, &checker, ends.clone(), &mut request, Instant::now())?
            .run(request)?;
        let hit = match (plan.status, <dyn Validity>::first_collision(whole, &plan.path)) {
            (Status::Solved, Some(hit)) => hit,
            (Status::Solved, None) => return Ok(Some(plan)),
            (Status::NoPath, _) if !*has_boxes => return Ok(Some(plan)),
            _ => break,
        };
        let is_hit = |ball: &&Body| hit.obstacle.split(" with ").next() == Some(&ball.name);
        let Some(at) = left_out.iter().position(is_hit) else { break };
        let mut shapes = scene.shapes.clone();
        if let ball @ Body { shape: Shape::Ball { center, radius }, .. } = left_out.remove(at) {
            let (min, max) = center.iter().map(|x| (x - radius, x + radius)).unzip();
            shapes.obstacles.push(Body { shape: Shape::Box { min, max }, ..ball.clone() });
        }
        (*scene, *has_boxes) = (scene.with_shapes(shapes)?, true);
    }
    *part = None;
    Ok(None)
}
