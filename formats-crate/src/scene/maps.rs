//! The keys `map`, `unknown` and `cost_limit`.

use cellgraph_scene::number;
use cellgraph_scene::shapes::Map;

use super::field::Record;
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
    let maps = files.into_iter().map(|name| map::read(&name.file()?, settings));
    let mut maps = maps.collect::<Result<Vec<Map>>>()?;
    let first = maps.first_mut().ok_or_else(|| names.expected("a file, or a list of some"))?;
    first.blocks_outside = !settings.is_unknown_free;
    first.gives_bounds = scene.get("bounds").is_none();
    Ok(maps)
}
