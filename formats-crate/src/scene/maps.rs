//! The keys `map`, `unknown` and `cost_limit`.

use cellgraph_scene::shapes::Map;
use cellgraph_scene::{Rational, number};

use super::document::Value;
use super::field::{Field, Record};
use crate::Result;
use crate::map::{self, Settings};

/// The first is the map proper, which alone has an outside. The others only add what they block.
pub fn read(scene: &Record) -> Result<Vec<Map>> {
    let (unknown, cost_limit) = (scene.get("unknown"), scene.get("cost_limit"));
    let Some(names) = scene.get("map") else {
        let stray = unknown.or(cost_limit);
        return stray
            .map_or(Ok(Vec::new()), |it| Err(it.error("only a scene with a `map` has this key")));
    };
    let mut settings = Settings::default();
    if let Some(field) = unknown {
        settings.is_unknown_free = field.choice(&[("blocked", false), ("free", true)])?;
    }
    if let Some(field) = cost_limit {
        let cost = field.number()?;
        if !cost.is_int() || !(0.0..=99.0).contains(&number::to_f64(&cost)) {
            return Err(field.expected("a whole number from 0 to 99"));
        }
        settings.cost_limit = number::to_f64(&cost) as u8;
    }
    let files = names.list("").unwrap_or_else(|_| vec![names]);
    let maps = files.into_iter().map(|field| match (&field.node.value, field.is_table()) {
        (Value::Array(_), _) | (_, true) => of_array(field, settings),
        _ => map::read(&field.file()?, settings),
    });
    let mut maps = maps.collect::<Result<Vec<Map>>>()?;
    let first = maps.first_mut().ok_or_else(|| names.expected("a file, or a list of some"))?;
    first.blocks_outside = !settings.is_unknown_free;
    first.gives_bounds = scene.get("bounds").is_none();
    Ok(maps)
}

/// Costs as in ROS's OccupancyGrid, row after row from the origin: alone, or as the `grid` of a table.
fn of_array(field: Field, settings: Settings) -> Result<Map> {
    let record =
        field.is_table().then(|| field.record(&["grid", "resolution", "origin"])).transpose()?;
    let (grid, get) = (record.as_ref().map_or(Ok(field), |it| it.require("grid"))?, |key| {
        record.as_ref()?.get(key)
    });
    let (Value::Array(array), wanted) =
        (&grid.node.value, "a 2-D array with a cost for each square")
    else {
        return Err(grid.expected("an array, which only a program can give"));
    };
    let [rows @ (1..), columns @ (1..)] = array.shape[..] else {
        return Err(grid.expected(wanted));
    };
    if let Some(cost) = array.numbers.iter().find(|cost| **cost > 100.0) {
        return Err(grid.error(format!("{cost} is no cost: 0 is free, 100 blocked and -1 unknown. For an image, give its YAML file")));
    }
    let is_blocked = |&cost: &f64| {
        if cost >= 0.0 { cost > settings.cost_limit.into() } else { !settings.is_unknown_free }
    };
    let mut map = Map::new([columns, rows], array.numbers.iter().map(is_blocked).collect());
    if let Some(field) = get("resolution") {
        map.step[0] = Some(field.size()?)
            .filter(|it| number::to_f64(it) >= 1e-100)
            .ok_or_else(|| field.expected("the side of a square, above 0"))?;
    }
    map.origin = get("origin").map_or(Ok([Rational::ZERO; 2]), Field::array)?;
    Ok(map)
}
