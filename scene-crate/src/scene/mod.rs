//! A scene: a space, the constraints and shapes that cut it, and what they block.

mod fingerprint;
mod limits;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use cellgraph_base::graph::SavedScene;

pub use limits::Limit;

use crate::algebra::{Condition, Constraints, Formula, Polynomial, Rational, Table, number};
use crate::collision::Bodies;
use crate::collision::linkage::Linkage;
use crate::contacts::{BoundingTree, Builder, Region};
use crate::kinematics::{PoseGoal, RigidBody, Turn};
use crate::plane::Plane;
use crate::shapes::{Body, Shape, Shapes};
use crate::space::{Space, State};
use crate::{Result, monitor};

/// Up to so many triangles, times the balls of the robot, a scene of R^3 is decided exactly.
const EXACT_TRIANGLES: usize = 400;

/// Where a path is to end.
#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    State(State),
    /// Any state of an arm that puts a link there.
    Pose(PoseGoal),
}

/// A motion-planning problem. Its fields are set before anything is asked of it.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The file that it came from, for messages.
    pub file: PathBuf,
    pub space: Arc<dyn Space>,
    /// The user's own constraints.
    pub declared: Arc<Constraints>,
    /// The user's own formula over those. The closure of where it holds is blocked.
    pub condition: Condition,
    /// The same with every side closed, which holds there and on some seams.
    pub blocked: Formula,
    pub shapes: Shapes,
    pub start: Option<State>,
    pub goal: Option<Goal>,
    /// What a path keeps from the obstacles, where that costs little.
    pub preferred_margin: f64,
    /// Empty unless the scene has that key.
    pub limits: Arc<[Limit]>,
    compiled: OnceLock<Compiled>,
    plane: OnceLock<Option<Arc<Plane>>>,
    /// The walls of the maps and the boundary alone, and those of the obstacles alone.
    backdrop: OnceLock<Option<Arc<Plane>>>,
    foreground: OnceLock<Option<Arc<Plane>>>,
    bodies: OnceLock<Arc<Bodies>>,
    linkage: OnceLock<Arc<Linkage>>,
    without_shapes: OnceLock<Arc<Scene>>,
}

/// A scene with its shapes turned into constraints.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// One for each position of a vector, the declared ones first. Never empty.
    pub constraints: Arc<Constraints>,
    /// The constraints in floating point.
    pub table: Table,
    /// What the shapes and cones block.
    pub regions: Vec<Region>,
    tree: OnceLock<BoundingTree>,
}

impl Scene {
    /// A scene in which nothing is blocked.
    pub fn new(file: impl Into<PathBuf>, space: Arc<dyn Space>, declared: Constraints) -> Self {
        let (file, declared) = (file.into(), Arc::new(declared));
        let (shapes, start, goal, compiled, plane, bodies, linkage, without_shapes) =
            Default::default();
        let (backdrop, foreground, preferred_margin, limits) = Default::default();
        let (condition, blocked) = (Condition::FALSE, Formula::FALSE);
        Self {
            file,
            space,
            declared,
            condition,
            blocked,
            shapes,
            start,
            goal,
            preferred_margin,
            limits,
            compiled,
            plane,
            backdrop,
            foreground,
            bodies,
            linkage,
            without_shapes,
        }
    }

    /// The same scene with other shapes.
    pub fn with_shapes(&self, mut shapes: Shapes) -> Result<Self> {
        if let Some(bounds) = self.space.bounds().filter(|_| !shapes.maps.is_empty()) {
            let reach = shapes.reach() + number::to_f64(&shapes.margin);
            shapes.maps.iter_mut().for_each(|map| map.fit_frame(bounds, reach));
        }
        let Self { file, space, declared, condition, blocked, start, goal, .. } = self;
        let (declared, condition, blocked) =
            (Arc::clone(declared), condition.clone(), blocked.clone());
        let empty = Self::new(file, Arc::clone(space), Constraints::default());
        let scene = Self {
            declared,
            condition,
            blocked,
            shapes,
            start: start.clone(),
            goal: goal.clone(),
            preferred_margin: self.preferred_margin,
            limits: Arc::clone(&self.limits),
            ..empty
        };
        scene.accept().map(|()| scene)
    }

    /// The same scene with another margin, or with obstacles added, moved or removed. `kept` has the
    /// old number of each obstacle that is as it was. What was prepared for those is shared.
    pub fn changed(&self, shapes: Shapes, kept: &[Option<usize>]) -> Result<Self> {
        let scene = self.with_shapes(shapes)?;
        // The frame round a map grows with the margin.
        let is_alike = scene.shapes.maps.is_empty() || scene.shapes.margin == self.shapes.margin;
        if let Some(backdrop) =
            self.backdrop.get().filter(|_| scene.shapes.margin == self.shapes.margin)
        {
            let _ = scene.backdrop.set(backdrop.clone());
        }
        if let Some(bodies) = self.bodies.get().filter(|_| is_alike) {
            let _ = scene.bodies.set(Arc::new(bodies.changed(&scene.shapes, kept)?));
        }
        if let Some((linkage, arm)) = self.linkage.get().zip(scene.shapes.arm.as_ref()) {
            let _ = scene.linkage.set(Arc::new(linkage.changed(arm, &scene.shapes, kept)?));
        }
        Ok(scene)
    }

    /// Refuses shapes that its space cannot have.
    pub fn accept(&self) -> Result<()> {
        self.space.accept(&self.shapes).map_err(|error| error.in_file(&self.file))
    }

    /// Whether the robot translates in the plane.
    pub fn is_planar(&self) -> bool {
        self.space.body() == RigidBody { axes: 2, turn: Turn::Never }
    }

    /// The walls of a planar scene's shapes, which are worked out once.
    pub fn plane(&self) -> Result<Option<&Arc<Plane>>> {
        match self.shapes.obstacles.is_empty() {
            true => self.plane_of(&self.backdrop, || self.shapes.clone()),
            false => self.plane_of(&self.plane, || self.shapes.clone()),
        }
    }

    /// The same walls, with those of any maps apart, since a changed scene shares those.
    pub fn planes(&self) -> Result<Option<Vec<&Arc<Plane>>>> {
        if self.shapes.maps.is_empty() || self.shapes.obstacles.is_empty() {
            return Ok(self.plane()?.map(|plane| vec![plane]));
        }
        let own = self.plane_of(&self.foreground, || Shapes {
            maps: Vec::new(),
            boundary: None,
            ..self.shapes.clone()
        })?;
        let rest = self
            .plane_of(&self.backdrop, || Shapes { obstacles: Vec::new(), ..self.shapes.clone() })?;
        Ok(own.zip(rest).map(|(own, rest)| vec![own, rest]))
    }

    fn plane_of<'a>(
        &self,
        known: &'a OnceLock<Option<Arc<Plane>>>,
        shapes: impl Fn() -> Shapes,
    ) -> Result<Option<&'a Arc<Plane>>> {
        if known.get().is_none() && self.is_planar() {
            let _ = known.set(Plane::new(&*self.space, &shapes(), None)?.map(Arc::new));
        }
        Ok(known.get().and_then(Option::as_ref))
    }

    /// The same scene with another margin.
    pub fn with_margin(&self, margin: f64) -> Result<Self> {
        let shapes = Shapes { margin: number::from_f64(margin), ..self.shapes.clone() };
        self.changed(shapes, &Vec::from_iter((0..self.shapes.obstacles.len()).map(Some)))
    }

    /// The trees over the shapes, which are built once. `None` unless the robot turns, or moves
    /// in R^3.
    pub fn bodies(&self) -> Result<Option<&Bodies>> {
        let dimension = self.space.world_dimension();
        let is_rigid = self.shapes.arm.is_none() && (dimension == 3 || !self.space.is_flat());
        if self.bodies.get().is_none() && is_rigid {
            let _ = self.bodies.set(Arc::new(Bodies::new(&self.shapes, dimension == 2)?));
        }
        Ok(self.bodies.get().map(Arc::as_ref))
    }

    /// Whether it has those, or a [`Self::linkage`].
    pub fn has_trees(&self) -> Result<bool> {
        Ok(self.shapes.arm.is_some() || self.bodies()?.is_some())
    }

    /// The trees of a robot with joints.
    pub fn linkage(&self) -> Result<Option<&Linkage>> {
        if let Some(arm) = self.shapes.arm.as_ref().filter(|_| self.linkage.get().is_none()) {
            let linkage = Linkage::new(arm, &self.shapes).map_err(|it| it.in_file(&self.file))?;
            let _ = self.linkage.set(Arc::new(linkage));
        }
        Ok(self.linkage.get().map(Arc::as_ref))
    }

    /// Whether the compiled scene's formulas block just what the shapes do.
    pub fn has_regions(&self) -> Result<bool> {
        Ok(self.space.has_regions(&self.shapes) && !self.bodies()?.is_some_and(Bodies::is_repaired))
    }

    /// Whether the constraints have the last word: where there are no trees, or they are few.
    pub fn is_exact(&self) -> Result<bool> {
        let Shapes { robot, obstacles, .. } = &self.shapes;
        let triangles = |body: &Body| match &body.shape {
            Shape::Mesh(mesh) => mesh.triangles.len(),
            _ => 0,
        };
        let is_small = || match self.space.is_flat() {
            true => {
                obstacles.iter().map(triangles).sum::<usize>() * robot.len().max(1)
                    <= EXACT_TRIANGLES
            }
            false => obstacles.iter().all(Body::is_ball),
        };
        Ok((self.bodies()?.is_none() || is_small()) && self.has_regions()?)
    }

    /// The scene in which only the formula and the cones block.
    pub fn without_shapes(&self) -> &Self {
        if !self.shapes.has_obstacles() {
            return self;
        }
        let cones = || Shapes { cones: self.shapes.cones.clone(), ..Shapes::default() };
        let bare = || self.with_shapes(cones()).expect("the space has accepted these");
        self.without_shapes.get_or_init(|| Arc::new(bare()))
    }

    /// Compiles the scene the first time that this succeeds.
    pub fn compiled(&self) -> Result<&Compiled> {
        if let Some(compiled) = self.compiled.get() {
            return Ok(compiled);
        }
        let compiled = self.compile().map_err(|error| error.in_file(&self.file))?;
        Ok(self.compiled.get_or_init(|| compiled))
    }

    fn compile(&self) -> Result<Compiled> {
        let (mut constraints, mut regions) = (Arc::clone(&self.declared), Vec::new());
        if !self.shapes.is_empty() {
            let mut out = Builder::new(Arc::make_mut(&mut constraints));
            self.space.compile(&self.shapes, &mut out)?;
            monitor::check()?;
            regions = out.into_regions();
        }
        if constraints.is_empty() {
            // A vector needs a position; this one is 1 in the only cell.
            let one = Polynomial::constant(Rational::ONE);
            Arc::make_mut(&mut constraints).declare("anywhere", &one, false);
        }
        let table = Table::new(&constraints, self.space.features(), self.space.frame().clone())?;
        Ok(Compiled { constraints, table, regions, tree: OnceLock::new() })
    }

    /// What is behind each position of a vector.
    pub fn position_names(&self) -> Result<Vec<String>> {
        Ok(match self.shapes.arm {
            Some(_) => self
                .shapes
                .obstacle_names()
                .0
                .into_iter()
                .chain(["self"])
                .map(String::from)
                .collect(),
            None => self.compiled()?.constraints.names(),
        })
    }

    /// What a graph keeps of this scene.
    pub fn describe(&self, complete: bool, witnesses: Vec<f64>) -> Result<SavedScene> {
        let (constraints, fingerprint) = (self.position_names()?, self.fingerprint()?);
        let witness_width = self.space.state_length();
        Ok(SavedScene { constraints, fingerprint, complete, witness_width, witnesses })
    }
}

impl Compiled {
    /// The tree over the regions, which is built once.
    pub fn tree(&self) -> &BoundingTree {
        self.tree.get_or_init(|| BoundingTree::new(&self.regions))
    }
}
