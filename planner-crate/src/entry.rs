//! Takes one query of a scene, or many.

use std::time::{Duration, Instant};

use cellgraph_base::{Error, Place, Result, monitor};
use cellgraph_host::Engine;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::{Scene, State};

use crate::batch::answer_all;
use crate::plan::{Plan, Request};
use crate::planner::{Planner, Prepared};
use crate::query::Query;
use crate::signs::Search;

/// Plans one motion, and keeps nothing for the next.
pub fn plan(engine: &Engine, scene: &Scene, request: Request) -> Result<Plan> {
    Planner { engine, scene, prepared: &Prepared::default() }.plan(request)
}

impl Planner<'_> {
    /// Unless time runs out, the result depends only on the scene and the request.
    pub fn plan(self, request: Request) -> Result<Plan> {
        let end = |name: &str, given: &Option<State>, own: &Option<State>| {
            let missing = || format!("the scene has no `{name}`; add one, or give --{name}");
            let numbers = given.as_ref().or(own.as_ref());
            let numbers =
                numbers.ok_or_else(|| Error::input(missing()).in_file(&self.scene.file))?;
            self.state(numbers, Place::Part(name.into()))
        };
        let ends = [
            end("start", &request.start, &self.scene.start)?,
            end("goal", &request.goal, &self.scene.goal)?,
        ];
        self.ensure_bounded()?;
        Query::new(self, ends, request).alone().answer()
    }

    /// Answers on all threads. Each query has the request's time limit, and what they share has
    /// that of all together.
    pub fn plan_many(self, queries: &[[&[f64]; 2]], request: &Request) -> Result<Vec<Plan>> {
        let checked = queries.iter().zip(1..).map(|([start, goal], row)| {
            Ok([self.state(start, Place::Row(row))?, self.state(goal, Place::Row(row))?])
        });
        let queries: Vec<[State; 2]> = checked.collect::<Result<_>>()?;
        self.ensure_bounded()?;
        let limit = request.time_limit.saturating_mul(queries.len().try_into().unwrap_or(u32::MAX));
        self.engine.install(|| monitor::within(limit, || self.prepare(queries.len())))?;
        let threads = self.engine.install(rayon::current_num_threads);
        answer_all(&queries, threads, |ends| {
            Query::new(self, ends.clone(), request.clone()).answer()
        })
    }

    /// Gives a plan that has none a graph of sign vectors: the cells of its ends and its path.
    pub fn with_graph(self, plan: &Plan) -> Result<Plan> {
        let mut request =
            Request { samples: Some(0), time_limit: Duration::MAX, ..Request::default() };
        let (checker, ends) = (Checker::new(self.scene)?, [plan.start.clone(), plan.goal.clone()]);
        let search = Search::new(self.engine, &checker, ends, &mut request, Instant::now())?;
        let covered = search.cover(request, plan.clone());
        monitor::check().and(covered)
    }

    fn state(self, numbers: &[f64], place: Place) -> Result<State> {
        self.scene.space.state(numbers).map_err(|cause| Error::input(cause).at(place))
    }

    fn ensure_bounded(self) -> Result<()> {
        match self.scene.space.is_bounded() {
            true => Ok(()),
            false => Err(Error::input("planning needs finite `bounds`").in_file(&self.scene.file)),
        }
    }
}
