//! The keys of the scene itself: its space, states, constraints and formula.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::document::{Node, Source};
use super::expression::{Inequality, parse_formula, parse_inequality};
use super::field::{Field, MISPLACED, Record, SCENE_KEYS, choices};
use super::{arm, bodies, limits, maps, states, units};
use crate::Result;
use cellgraph_scene::shapes::{Map, Shapes};
use cellgraph_scene::space::{Drive, Euclidean, Interval, Joints, KINDS, MAX_DIMENSION, Rigid};
use cellgraph_scene::{
    Condition, Constraints, Formula, Goal, Literal, Monomial, Rational, Scene, Side, Space, number,
};

/// The narrowest bounds: below this, `f64` begins to lose digits.
const MIN_WIDTH: f64 = 1e-290;

pub fn read(source: &Source, node: &Node, others: &arm::Replacements) -> Result<Scene> {
    let scene = Field { source, key: "", node }.record(&SCENE_KEYS)?;
    if scene.get("space").is_some_and(|it| it.choice(&[(Joints::NAME, ())]).is_ok()) {
        return arm::read(&scene, others);
    }
    let named: Vec<Field> = match scene.get("constraints") {
        Some(field) => field.table("a table of name = \"inequality\"")?.fields().collect(),
        None => Vec::new(),
    };
    let maps = maps::read(&scene)?;
    let space = space(&scene, &named, maps.first())?;
    if let Some(stray) = arm::KEYS.iter().find_map(|key| scene.get(key)) {
        return Err(stray.error("only a scene with space = \"joints\" has this key"));
    } else if others.world.is_some() || others.request.is_some() {
        return Err(scene
            .require("space")?
            .error("a world or a request needs a scene of \"joints\""));
    }
    if let Some(field) = scene.get("map").filter(|_| !bodies::takes_flat(&*space)) {
        return Err(field.error("only a scene in the plane has a map"));
    }
    let mut constraints = Constraints::default();
    let (mut names, mut numbers, mut inequalities) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    for field in named {
        crate::monitor::check()?;
        let Inequality { polynomial, strict } = inequality(field, &*space)?;
        let literal = constraints.declare(field.key, &polynomial, strict);
        names.insert(field.key, literal);
        numbers.insert(
            field.key,
            Literal::Side(Side { position: inequalities.len() as u32, bit: true }),
        );
        inequalities.push((literal, strict));
    }
    let formula = |names| match scene.get("blocked") {
        Some(field) => field.expression(|text| parse_formula(text, names)),
        None => Ok(Formula::FALSE),
    };
    let (blocked, condition) =
        (formula(&names)?, Condition::new(&formula(&numbers)?, &inequalities));
    let mut bare = Scene::new(source.path, Arc::clone(&space), constraints);
    let state = |key| scene.get(key).map(|field| states::state(field, &bare)).transpose();
    let (start, goal) = (state("start")?, state("goal")?.map(Goal::State));
    if let Some(field) = scene.get("bounds").filter(|_| !space.is_bounded())
        && maps.first().is_some_and(|map| map.blocks_outside)
    {
        return Err(field.error("around a map they must be finite, unless unknown = \"free\""));
    }
    let shapes = Shapes {
        robot: bodies::bodies(&scene, "robot", &*space)?,
        arm: None,
        obstacles: bodies::bodies(&scene, "obstacle", &*space)?,
        boundary: bodies::boundary(&scene, &*space)?,
        maps,
        margin: scene.get("margin").map_or(Ok(Rational::ZERO), Field::size)?,
        cones: bodies::cones(&scene, &*space, None)?,
    };
    for (part, field) in shapes.robot.iter().zip(scene.tables("robot")?) {
        bodies::ensure_movable(&part.shape, field)?;
    }
    (bare.condition, bare.blocked, bare.start, bare.goal) = (condition, blocked, start, goal);
    bare.limits = limits::of_body(&scene, &*space)?.into();
    bare.preferred_margin = bodies::preferred_margin(&scene)?;
    let whole = bare.with_shapes(shapes)?;
    units::warn_of_strays(&whole, &scene.tables("obstacle")?);
    Ok(whole)
}

fn inequality(field: Field, space: &dyn Space) -> Result<Inequality> {
    field.expression(|text| parse_inequality(text, space)).map_err(|error| {
        let compares = field.text().is_ok_and(|text| text.contains(['<', '>', '=', '≤', '≥']));
        if SCENE_KEYS.contains(&field.key) && !compares { field.error(MISPLACED) } else { error }
    })
}

fn space(scene: &Record, constraints: &[Field], map: Option<&Map>) -> Result<Arc<dyn Space>> {
    let kinds: Vec<_> =
        KINDS.iter().map(|kind| (kind.name, Some(kind))).chain([(Joints::NAME, None)]).collect();
    let missing = || format!("the key `space` is missing: it is {}", choices(&kinds));
    let kind = scene.get("space").ok_or_else(|| scene.field.error(missing()))?.choice(&kinds)?;
    let kind = kind.expect("an arm's scene is read apart");
    if let Some(field) = scene.get("drive").filter(|_| kind.name != "se2") {
        return Err(field.error("only a scene with space = \"se2\" has this key"));
    } else if kind.axes == Some(0) {
        return match scene.get("bounds").or(scene.get("dimension")) {
            Some(field) => {
                Err(field
                    .error("only a euclidean scene has this key; se2 and se3 have `bounds` too"))
            }
            None => Ok((kind.make)(0, None)),
        };
    }
    let of_map = |map: &Map| map.bounds().into_iter().map(|ends| ends.map(Some)).collect();
    let bounds = scene.get("bounds").map(bounds).transpose()?.or(map.map(of_map));
    if let Some(axes) = kind.axes {
        if let Some(field) = scene.get("dimension") {
            return Err(field.error("only a euclidean scene has this key"));
        }
        if let Some(field) = scene
            .get("bounds")
            .or(scene.get("map"))
            .filter(|_| bounds.as_ref().is_some_and(|pairs| pairs.len() != axes))
        {
            return Err(field.error(format!(
                "in {} the bounds hold the position: {axes} pairs of [low, high]",
                kind.name
            )));
        }
        let finite = |[low, high]: Interval| {
            low.zip(high).map(Into::into).ok_or_else(|| {
                scene
                    .get("bounds")
                    .unwrap_or(scene.field)
                    .error(format!("in {} they must be finite", kind.name))
            })
        };
        let bounds =
            bounds.map(|pairs| pairs.into_iter().map(finite).collect::<Result<_>>()).transpose()?;
        let is_solid = bodies::dimensions(scene)?.contains(&3);
        let world = if is_solid { 3 } else { axes };
        return Ok(match scene.get("drive") {
            Some(field) if scene.get("blocked").is_some() => {
                return Err(field.error("it takes shapes and maps, but no `blocked` formula"));
            }
            Some(field) => Arc::new(Rigid::driven(world, bounds, drive(field)?)),
            None => (kind.make)(world, bounds),
        });
    }
    let dimension = match (scene.get("dimension"), &bounds) {
        (Some(field), _) => {
            let stated = field.number()?;
            let stated = (stated.is_int()).then(|| number::to_f64(&stated) as usize);
            let stated = check_dimension(field, stated.unwrap_or(0))?;
            if bounds.as_ref().is_some_and(|bounds| bounds.len() != stated) {
                return Err(field.error("`bounds` has another number of [low, high] pairs"));
            }
            stated
        }
        (None, Some(bounds)) => bounds.len(),
        (None, None) => implied_dimension(scene, constraints)?,
    };
    Ok(Arc::new(Euclidean::within(dimension, bounds.unwrap_or_default(), number::from_f64)))
}

fn drive(field: Field) -> Result<Drive> {
    if !field.is_table() {
        let wanted = |_| field.expected("\"differential\", or { turning_radius = 1.5 } for a car");
        return field
            .choice(&[("differential", Drive { turning_radius: 0.0, reverses: true })])
            .map_err(wanted);
    }
    let record = field.record(&["turning_radius", "reverse"])?;
    let radius = record.require("turning_radius")?;
    match number::to_f64(&radius.number()?) {
        turning_radius if (1e-6..=1e6).contains(&turning_radius) => Ok(Drive {
            turning_radius,
            reverses: record.get("reverse").map_or(Ok(true), Field::boolean)?,
        }),
        _ => Err(radius
            .expected("a radius from 1e-6 to 1e6; drive = \"differential\" turns on the spot")),
    }
}

fn check_dimension(field: Field, dimension: usize) -> Result<usize> {
    if !(1..=MAX_DIMENSION).contains(&dimension) {
        return Err(field.error(format!("a space has from 1 to {MAX_DIMENSION} dimensions")));
    }
    Ok(dimension)
}

fn bounds(field: Field) -> Result<Vec<Interval>> {
    const WANTED: &str = "a pair for each dimension, as in [[0, 10], [0, 5]]";
    let pairs = field.list(WANTED)?;
    check_dimension(field, pairs.len())?;
    let pair = |pair: Field| {
        if pair.is_number() {
            return Err(pair.expected(WANTED));
        }
        let ends = pair.interval()?;
        let [Some(low), Some(high)] = &ends else { return Ok(ends) };
        let sides = [low, high];
        let [low, high] = sides.map(number::to_f64);
        if sides[0] >= sides[1] {
            return Err(
                pair.error(format!("[low, high] needs low < high; found [{low:?}, {high:?}]"))
            );
        }
        if high - low < MIN_WIDTH {
            return Err(pair.error("the sides are too close for 64-bit floating point"));
        }
        Ok(ends)
    };
    pairs.into_iter().map(pair).collect()
}

/// Without bounds, a state tells the dimension, or else the highest variable does.
fn implied_dimension(scene: &Record, constraints: &[Field]) -> Result<usize> {
    if let Some(field) = scene.get("start").or(scene.get("goal")) {
        return check_dimension(field, field.list("a list of numbers")?.len());
    }
    if let Some(dimension) = bodies::dimensions(scene)?.into_iter().next() {
        return check_dimension(scene.field, dimension);
    }
    let widest = Euclidean::new(MAX_DIMENSION, None);
    let mut highest = None;
    for &field in constraints {
        for (monomial, _) in inequality(field, &widest)?.polynomial.terms() {
            if let Monomial::Linear(variable) | Monomial::Quadratic(_, variable) = *monomial {
                highest = highest.max(Some(usize::from(variable) + 1));
            }
        }
    }
    highest.ok_or_else(|| scene.field.error("a euclidean scene needs `bounds`, or a `dimension`"))
}
