//! Cargo keeps the crates in layers. These keep the rooms inside them so.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const COMMAND_LINE: [&str; 2] = ["main", "command_line"];

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// The code of each file of a room, and the `super`s that lead from it to the crate's root.
fn files(room: &Path, depth: usize) -> Vec<(String, usize)> {
    if room.is_dir() {
        return entries(room).iter().flat_map(|inner| files(inner, depth + 1)).collect();
    }
    let text = fs::read_to_string(room).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    vec![(code, depth - usize::from(name(room) == "mod"))]
}

/// The first name of each path that follows `prefix`, in braces too.
fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let word = |text: &str| {
        text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
    };
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        names.push(word(rest));
        let mut depth = 0;
        for (at, symbol) in rest.char_indices() {
            depth += i32::from(symbol == '{') - i32::from(symbol == '}');
            match (depth, symbol) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(word(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The folders of a crate whose imports lead back to themselves.
fn circles(source: &Path) -> Vec<String> {
    let rooms: Vec<PathBuf> = entries(source)
        .into_iter()
        .filter(|room| !["lib", "main"].contains(&&*name(room)))
        .collect();
    let top = ["lib.rs", "main.rs"]
        .map(|file| fs::read_to_string(source.join(file)).unwrap_or_default())
        .concat();
    let exports = |room: &str| {
        let named = names_after(&top, &format!("use {room}::"));
        let is_glob = top.contains(&format!("use {room}::*"));
        let own = fs::read_to_string(source.join(room).join("mod.rs")).unwrap_or_default();
        let all = own.lines().filter(|line| is_glob && line.starts_with("pub "));
        let all = all
            .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .filter(|word| word.starts_with(char::is_uppercase));
        named
            .into_iter()
            .chain(all.map(str::to_owned))
            .chain([room.to_owned()])
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
    };
    let owners: BTreeMap<String, String> = rooms
        .iter()
        .flat_map(|room| exports(&name(room)).into_iter().map(|word| (word, name(room))))
        .collect();
    let mut imports = BTreeMap::<String, BTreeSet<&String>>::new();
    for room in &rooms {
        let used = imports.entry(name(room)).or_default();
        for (code, depth) in files(room, 1) {
            for prefix in ["crate::".to_owned(), "super::".repeat(depth)] {
                used.extend(names_after(&code, &prefix).iter().filter_map(|word| owners.get(word)));
            }
        }
        used.remove(&name(room));
    }
    let reaches_itself = |room: &String| {
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(&imports[room]));
        while let Some(&next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(&imports[next]);
            }
        }
        seen.contains(room)
    };
    rooms
        .iter()
        .filter(|room| room.is_dir())
        .map(|room| name(room))
        .filter(reaches_itself)
        .collect()
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    let crates = entries(root()).into_iter().chain([root().to_owned()]);
    let sources: Vec<PathBuf> =
        crates.map(|folder| folder.join("src")).filter(|source| source.is_dir()).collect();
    assert!(sources.len() >= 9, "{sources:?}");
    for source in sources {
        assert_eq!(circles(&source), [""; 0], "{}", source.display());
    }
}

#[test]
fn a_circle_is_seen_in_any_spelling() {
    for import in ["use crate::a::A;", "use super::{x::{y, z},\n a};", "use crate::Exported;"] {
        let folder = crate::common::Folder::new();
        ["a", "b"].iter().for_each(|room| fs::create_dir(folder.path(room)).unwrap());
        folder.write("lib.rs", "pub use a::Exported;");
        folder.write("a/mod.rs", "fn f() { crate::b::g() }");
        assert_eq!(circles(&folder.path("")), [""; 0]);
        folder.write("b/mod.rs", import);
        assert_eq!(circles(&folder.path("")).len(), 2, "{import}");
    }
}

#[test]
fn the_command_line_uses_no_inner_crate() {
    let rooms = entries(&root().join("src"));
    let rooms: Vec<_> = rooms.iter().filter(|room| COMMAND_LINE.contains(&&*name(room))).collect();
    assert_eq!(rooms.len(), COMMAND_LINE.len());
    for room in rooms {
        assert!(files(room, 1).iter().all(|(code, _)| !code.contains("cellgraph_")), "{room:?}");
    }
}
