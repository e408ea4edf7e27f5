//! Chooses the search for one query, and measures its path.

use std::time::Duration;

use cellgraph_base::progress::warn;
use cellgraph_base::{Result, monitor};
use cellgraph_scene::State;
use cellgraph_scene::motion::{self, BodyChecker, PlanarChecker};

use crate::bodies;
use crate::clock::{Clock, in_time};
use crate::improve::improve;
use crate::plan::{Method, Plan, Request, Status};
use crate::plane::Way;
use crate::planner::Planner;
use crate::signs::{FEW_CONSTRAINTS, Search};

pub struct Query<'a> {
    planner: Planner<'a>,
    ends: [State; 2],
    request: Request,
    clock: Clock,
    /// Whether it begins in the graph of sign vectors, although the request does not ask for one.
    is_arrangement: bool,
}

impl<'a> Query<'a> {
    /// Its time begins to run.
    pub fn new(planner: Planner<'a>, ends: [State; 2], request: Request) -> Self {
        let clock = Clock::start(request.time_limit);
        Self { planner, ends, request, clock, is_arrangement: false }
    }

    /// For the only query of a scene. The few cells of one without shapes are then what its user
    /// has in mind; many queries would each build them again.
    pub fn alone(self) -> Self {
        let scene = self.planner.scene;
        let is_few = scene.shapes.is_empty() && scene.declared.len() <= FEW_CONSTRAINTS;
        Self { is_arrangement: is_few && scene.space.is_flat(), ..self }
    }

    pub fn answer(mut self) -> Result<Plan> {
        let Some(bodies) = self.clock.read(|| self.planner.body_checker())? else {
            monitor::check()?;
            warn("the time limit ran out while the shapes were prepared");
            return Plan::new(self.ends);
        };
        let (seed, longer) = (self.request.seed, self.request.improve);
        let mut plan = self.search(bodies.as_ref())?;
        if plan.status == Status::Solved && !plan.shortest && !longer.is_zero() {
            plan.path = self.improved(&plan.path, seed, longer)?.unwrap_or(plan.path);
        }
        monitor::check()?;
        match bodies {
            Some(checker) => self.clock.overtime().run(|| {
                bodies::explain(&checker, &mut plan);
                self.measure(plan)
            }),
            None => self.measure(plan),
        }
    }

    fn search(&mut self, bodies: Option<&BodyChecker>) -> Result<Plan> {
        let is_asked = self.request.asks_for_graph();
        let found = match bodies {
            Some(checker)
                if (is_asked || self.is_arrangement)
                    && checker.agrees_with_constraints()
                    && !self.ends.iter().any(|end| checker.is_held(end)) =>
            {
                None
            }
            Some(checker) => self.clock.searching.run(|| {
                bodies::search(self.planner.engine, checker, &self.ends, self.request.seed)
            })?,
            None if self.is_arrangement && !is_asked => {
                let routed = self.among_signs(None)?;
                return Ok(match self.in_the_plane()? {
                    Some(planar) => tightened(routed, planar),
                    None => routed,
                });
            }
            None => self.in_the_plane()?,
        };
        match found {
            Some(plan) if !is_asked => Ok(plan),
            found => self.among_signs(found),
        }
    }

    /// Searches the graph of sign vectors; or gives what was found the graph that is asked for.
    fn among_signs(&mut self, found: Option<Plan>) -> Result<Plan> {
        let mut request = std::mem::take(&mut self.request);
        let Self { planner, ends, clock, .. } = &*self;
        planner.engine.install(|| {
            let Some(checker) = clock.read(|| planner.checker())? else {
                monitor::check()?;
                warn("the time limit ran out while the shapes were turned into constraints");
                return found.map_or_else(|| Plan::new(ends.clone()), Ok);
            };
            clock.searching.run(|| {
                let search =
                    Search::new(planner.engine, &checker, ends.clone(), &mut request, clock.begun)?;
                match found {
                    Some(plan) => search.cover(request, plan),
                    None => search.run(request),
                }
            })
        })
    }

    /// `None` where the scene has no convex cells, or floating point is too coarse for them.
    fn in_the_plane(&self) -> Result<Option<Plan>> {
        match self.clock.read(|| self.planner.planar_checker())?.flatten() {
            Some(checker) => self.clock.searching.run(|| self.through_triangles(&checker)),
            None => Ok(None),
        }
    }

    fn through_triangles(&self, checker: &PlanarChecker) -> Result<Option<Plan>> {
        let (ends, plan) = (&self.ends, Plan::new(self.ends.clone())?);
        let blocked = |end: &State, status| {
            let obstacle = Some(checker.first_collision(&[end])?.obstacle);
            Some(Plan { status, obstacle, ..plan.clone() })
        };
        if let Some(plan) = blocked(&ends[0], Status::StartBlocked) {
            return Ok(Some(plan));
        }
        let solved = |path, shortest, plan| Plan {
            status: Status::Solved,
            path,
            shortest,
            first_path_time: Some(self.clock.begun.elapsed()),
            ..plan
        };
        if checker.is_free(&ends[0], &ends[1]) {
            return Ok(Some(solved(ends.to_vec(), true, plan)));
        }
        // A way shows that the goal is free. But a blocked one need not wait for the cells.
        let goal_blocked = || blocked(&ends[1], Status::GoalBlocked);
        if !self.planner.has_atlas()
            && let Some(plan) = goal_blocked()
        {
            return Ok(Some(plan));
        }
        let searched = |atlas| Plan { method: Method::Cells, atlas, ..plan.clone() };
        let search = || {
            let Some(atlas) = self.planner.atlas()? else { return Ok(None) };
            self.planner.engine.meter().time("search", || {
                if let Some(Way { states, is_shortest }) = atlas.way(checker, ends)? {
                    return Ok(Some(solved(states, is_shortest, searched(Some(atlas)))));
                } else if let Some(plan) = goal_blocked() {
                    return Ok(Some(plan));
                }
                let Some(blockers) = atlas.blockers(ends)? else { return Ok(None) };
                Ok(Some(Plan { status: Status::NoPath, blockers, ..searched(Some(atlas)) }))
            })
        };
        Ok(in_time(search())?.unwrap_or_else(|| Some(searched(None))))
    }

    fn improved(&self, path: &[State], seed: u64, longer: Duration) -> Result<Option<Vec<State>>> {
        let Planner { engine, scene, .. } = self.planner;
        let shorten = || engine.meter().time("shorten", || improve(scene, path.to_vec(), seed));
        in_time(self.clock.searching.clone().time_limit(longer).run(shorten))
    }

    fn measure(&self, mut plan: Plan) -> Result<Plan> {
        if plan.status == Status::Solved {
            let scene = self.planner.scene;
            plan.length = Some(scene.space.length(&plan.path) * scene.space.unit());
            plan.clearance = motion::clearance(scene, &plan.path, true)?;
        }
        Ok(Plan { time: self.clock.begun.elapsed(), ..plan })
    }
}

/// What the graph of sign vectors found, with the shortest path in place of its own. Where that
/// graph gave neither a route nor a proof, the triangles are what was searched.
fn tightened(routed: Plan, planar: Plan) -> Plan {
    let Plan { status, path, shortest, atlas, .. } = planar.clone();
    match status {
        Status::Solved | Status::NoPath
            if (routed.status, routed.method) == (status, Method::Cells) =>
        {
            Plan { path, shortest, atlas, ..routed }
        }
        Status::Solved | Status::NoPath if atlas.is_some() => {
            let Plan { graph, witnesses, free, .. } = routed;
            Plan { searched: Some(planar.size()), graph, witnesses, free, ..planar }
        }
        _ => routed,
    }
}
