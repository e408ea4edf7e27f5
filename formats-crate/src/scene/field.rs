//! Typed access to the values of a scene file, with errors that name the key and the place.

use std::path::{Path, PathBuf};

use cellgraph_kernels::sampling::trigonometry::sin_cos;
use dashu_base::Abs;

use super::document::{Entry, Node, Source, Value};
use super::expression::Fault;
use crate::{Error, Place, Result};
use cellgraph_base::spelling::suggest;
use cellgraph_scene::kinematics::KinematicTree;
use cellgraph_scene::{Rational, number};

/// The largest size of a number: lengths and their sums must stay finite.
pub const MAX_MAGNITUDE: f64 = 1e300;

pub const SCENE_KEYS: [&str; 28] = [
    "space",
    "bounds",
    "dimension",
    "start",
    "goal",
    "constraints",
    "blocked",
    "obstacle",
    "robot",
    "boundary",
    "cone",
    "map",
    "unknown",
    "cost_limit",
    "margin",
    "preferred_margin",
    "drive",
    "limits",
    "urdf",
    "srdf",
    "joints",
    "group",
    "hold",
    "packages",
    "allow",
    "world",
    "request",
    "attached",
];

/// A value, and the key that it stands under.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub source: &'a Source<'a>,
    pub key: &'a str,
    pub node: &'a Node,
}

/// A table whose keys are all known.
pub struct Record<'a> {
    pub field: Field<'a>,
    entries: &'a [Entry],
}

impl<'a> Field<'a> {
    pub fn place(self) -> Place {
        self.source.place(self.node.span.start)
    }

    pub fn error(self, cause: impl std::fmt::Display) -> Error {
        self.error_at(self.node.span.start, cause)
    }

    fn error_at(self, offset: usize, cause: impl std::fmt::Display) -> Error {
        match self.key {
            "" => self.source.error(offset, cause.to_string()),
            key => self.source.error(offset, format!("`{key:.40}`: {cause}")),
        }
    }

    pub fn expected(self, wanted: &str) -> Error {
        let found = match &self.node.value {
            Value::Text(text) => format!("the text \"{:.40}\"", text.escape_debug().to_string()),
            Value::Number(digits) => format!("the number {digits:.40}"),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Array(array) => format!("an array of the shape {:?}", array.shape),
            Value::Table(_) => "a table".to_owned(),
            Value::Boolean(_) => "a boolean".to_owned(),
            Value::Null => "null".to_owned(),
            Value::Other(what) => (*what).to_owned(),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    pub fn is_table(self) -> bool {
        matches!(self.node.value, Value::Table(_))
    }

    pub fn is_number(self) -> bool {
        matches!(self.node.value, Value::Number(_))
    }

    pub fn text(self) -> Result<&'a str> {
        match &self.node.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// Parses the text, and points a fault at its own column where no escape has moved it.
    pub fn expression<T>(
        self,
        parse: impl FnOnce(&str) -> std::result::Result<T, Fault>,
    ) -> Result<T> {
        let text = self.text()?;
        parse(text).map_err(|Fault { offset, cause }| {
            let span = &self.node.span;
            let inside = self
                .source
                .text
                .get(span.clone())
                .and_then(|it| it.find(text))
                .map_or(0, |start| start + offset);
            self.error_at(span.start + inside, cause)
        })
    }

    /// The value that goes with the word in the text.
    pub fn choice<T: Copy>(self, words: &[(&str, T)]) -> Result<T> {
        let text = self.text().unwrap_or_default().trim();
        let chosen = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
        chosen.map(|found| found.1).ok_or_else(|| self.expected(&choices(words)))
    }

    pub fn number(self) -> Result<Rational> {
        let Value::Number(digits) = &self.node.value else { return Err(self.expected("a number")) };
        let exact = number::parse(digits).map_err(|cause| self.error(cause))?;
        if number::to_f64(&exact).abs() > MAX_MAGNITUDE {
            return Err(self.error(format!("{digits:.40} is beyond the limit, ±{MAX_MAGNITUDE:e}")));
        }
        Ok(exact)
    }

    pub fn boolean(self) -> Result<bool> {
        match self.node.value {
            Value::Boolean(value) => Ok(value),
            _ => Err(self.expected("true or false")),
        }
    }

    /// A number that is not negative.
    pub fn size(self) -> Result<Rational> {
        Some(self.number()?)
            .filter(|size| *size >= Rational::ZERO)
            .ok_or_else(|| self.expected("zero or more"))
    }

    /// The items of a list; `wanted` describes it for a message.
    pub fn list(self, wanted: &str) -> Result<Vec<Self>> {
        match &self.node.value {
            Value::List(items) => Ok(items.iter().map(|node| Self { node, ..self }).collect()),
            _ => Err(self.expected(wanted)),
        }
    }

    pub fn numbers(self, count: usize) -> Result<Vec<Rational>> {
        let wanted = format!("a list of {count} number{}", if count == 1 { "" } else { "s" });
        match self.list(&wanted)? {
            items if items.len() == count => items.into_iter().map(Self::number).collect(),
            _ => Err(self.expected(&wanted)),
        }
    }

    pub fn array<const N: usize>(self) -> Result<[Rational; N]> {
        let mut numbers = self.numbers(N)?;
        Ok(std::array::from_fn(|index| std::mem::take(&mut numbers[index])))
    }

    /// Two numbers, of which the first may be `-inf` and the second `inf`; in JSON, text or `null`.
    pub fn interval(self) -> Result<[Option<Rational>; 2]> {
        const WANTED: &str = "a list of 2 numbers";
        let [low, high] = self.list(WANTED)?[..] else { return Err(self.expected(WANTED)) };
        let end = |field: Self, endless: &[&str]| match &field.node.value {
            Value::Null => Ok(None),
            Value::Number(word) | Value::Text(word) if endless.contains(&&word[..]) => Ok(None),
            _ => field.number().map(Some),
        };
        Ok([end(low, &["-inf"])?, end(high, &["inf", "+inf"])?])
    }

    /// Three numbers, not all zero.
    pub fn direction(self) -> Result<[Rational; 3]> {
        let direction = self.array()?;
        if direction.iter().all(Rational::is_zero) {
            return Err(self.error("[0, 0, 0] is no direction"));
        }
        Ok(direction)
    }

    pub fn floats(self) -> Result<Vec<f64>> {
        let part = |item: Self| Ok(number::to_f64(&item.number()?));
        self.list("a list of numbers")?.into_iter().map(part).collect()
    }

    /// The numbers of a rotation in any of its spellings, not yet checked.
    pub fn quaternion(self) -> Result<Vec<f64>> {
        if !self.is_table() {
            return self.floats();
        }
        let record = self.record(&["x", "y", "z", "w", "axis", "degrees"])?;
        if record.get("axis").or(record.get("degrees")).is_some() {
            return turn(&self.record(&["axis", "degrees"])?);
        }
        let part = |key| Ok(number::to_f64(&record.require(key)?.number()?));
        ["x", "y", "z", "w"].into_iter().map(part).collect()
    }

    /// Digits are a name too, as YAML has them.
    pub fn name(self) -> Result<&'a str> {
        if let Value::Number(digits) = &self.node.value { Ok(digits) } else { self.text() }
    }

    /// The number of the link that it names.
    pub fn link(self, tree: &KinematicTree) -> Result<usize> {
        let (name, names) = (self.name()?, tree.links.iter().map(|link| &*link.name));
        tree.link(name).ok_or_else(|| self.error(unknown("link", name, names)))
    }

    /// The file that it names.
    pub fn file(self) -> Result<PathBuf> {
        let written = self.text()?;
        // Starting from `.` keeps a file called `-` from meaning standard input.
        let folder = self.source.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        crate::file_in(folder, written).ok_or_else(|| {
            let path = folder.join(written);
            self.error(format!("no file {}; the path is relative to the scene", path.display()))
                .unopened(std::io::ErrorKind::NotFound)
        })
    }

    /// A table with keys of the user's choice.
    pub fn table(self, wanted: &str) -> Result<Record<'a>> {
        match &self.node.value {
            Value::Table(entries) => Ok(Record { field: self, entries }),
            _ => Err(self.expected(wanted)),
        }
    }

    /// A table with some of these keys, and no other.
    pub fn record(self, keys: &[&str]) -> Result<Record<'a>> {
        let record = self.table(&format!("a table with keys among {}", keys.join(", ")))?;
        let Some(Entry { key, offset, .. }) =
            record.entries.iter().find(|entry| !keys.contains(&entry.key.as_str()))
        else {
            return Ok(record);
        };
        let hint = match suggest(key, keys.iter().copied()) {
            _ if SCENE_KEYS.contains(&key.as_str()) => MISPLACED.to_owned(),
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("the keys here are {}", keys.join(", ")),
        };
        Err(self.error_at(*offset, format!("unknown key `{key:.40}`; {hint}")))
    }
}

/// The quaternion of `{ axis, degrees }`.
fn turn(record: &Record) -> Result<Vec<f64>> {
    let axis = record.require("axis")?.direction()?;
    let longest = axis.iter().map(|part| part.clone().abs()).max().unwrap_or(Rational::ONE);
    let axis = axis.map(|part| number::to_f64(&(part / &longest)));
    let length = axis.iter().map(|part| part * part).sum::<f64>().sqrt();
    let half_angle = (record.require("degrees")?.number()? / Rational::from(720)).fract();
    let (sine, cosine) = sin_cos(number::to_f64(&half_angle));
    let [x, y, z] = axis.map(|part| part / length * sine);
    // Adding zero turns -0 into 0, for the path file.
    Ok([x, y, z, cosine].map(|part| part + 0.0).to_vec())
}

/// Such as `"in" or "out"`.
pub fn choices<T>(words: &[(&str, T)]) -> String {
    crate::listed(words.iter().map(|(word, _)| format!("\"{word}\"")), "or")
}

/// The cause for refusing a name that is none of these.
pub fn unknown<'a>(what: &str, name: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    let hint = match suggest(name, names.clone()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if names.clone().next().is_none() => "there are none".into(),
        None => format!("there are {}", crate::listed(names, "and")),
    };
    format!("there is no {what} {}; {hint}", crate::quoted(name))
}

/// In TOML a key below a header belongs to that table, which surprises people.
pub const MISPLACED: &str = "this is a key of the scene itself: move it above the first [header]";

impl<'a> Record<'a> {
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        let source = self.field.source;
        self.entries.iter().map(move |Entry { key, node, .. }| Field { source, key, node })
    }

    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.fields().find(|field| field.key == key && !matches!(field.node.value, Value::Null))
    }

    pub fn require(&self, key: &str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| self.field.error(format!("the key `{key}` is missing")))
    }

    /// The tables under a key: `[[key]]` gives a list of them, and `[key]` a single one.
    pub fn tables(&self, key: &str) -> Result<Vec<Field<'a>>> {
        match self.get(key) {
            Some(field) if field.is_table() => Ok(vec![field]),
            Some(field) => field.list("a list of tables"),
            None => Ok(Vec::new()),
        }
    }
}
