//! The XML of a URDF or an SRDF, as ROS's tools take it.

use std::collections::BTreeSet;
use std::path::Path;

use cellgraph_base::spelling::suggest;
use cellgraph_scene::collision::linkage::MAX_MAGNITUDE;
use roxmltree::Node;

use crate::source::Source;
use crate::xml::{self, fault, name};
use crate::{Error, Result, quoted, text};

const MAX_BYTES: usize = 32 << 20;

/// Gives `read` the file's `<robot>`. `kind` is "a URDF" or "an SRDF".
pub fn read<T>(path: &Path, kind: &str, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    let admit = |_: &[u8], size| match size > MAX_BYTES {
        true => Err(Error::input(format!("{kind} has at most {} MiB of text", MAX_BYTES >> 20))),
        false => Ok(()),
    };
    let text = with_prefixes(without_remarks(&text::decode(Source::open_if(path, &admit)?)?));
    let parse = || {
        let document = xml::parse(&text)?;
        let root = document.root_element();
        if name(root) != "robot" {
            return Err(fault(
                root,
                format!("{kind} is a <robot>, and this is a {}", quoted(name(root))),
            ));
        }
        match root.descendants().find(is_macro) {
            Some(node) => Err(fault(
                node,
                format!(
                    "this is a xacro file; expand it with `xacro {} > robot.{}`",
                    path.display(),
                    kind[kind.len() - 4..].to_lowercase()
                ),
            )),
            None => read(root),
        }
    };
    parse().map_err(|error| error.in_file(path))
}

/// What plugins and pictures say is not read, and may keep its substitutions.
fn is_macro(node: &Node) -> bool {
    let is_xacro = node.tag_name().namespace().is_some_and(|it| it.contains("xacro"));
    let is_read =
        || !node.ancestors().any(|it| ["gazebo", "visual", "ros2_control"].contains(&name(it)));
    let has_substitution = |value: &str| value.contains("${") || value.contains("$(");
    is_xacro || node.attributes().any(|it| has_substitution(it.value())) && is_read()
}

/// ROS's parser allows `--` in a comment, and anything above the declaration. The lines stay.
fn without_remarks(mut rest: &str) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some(start) = rest.find('<') {
        let marks = [("<!--", "-->"), ("<?", "?>"), ("<!DOCTYPE", ">")];
        let close = marks.iter().find(|(open, _)| rest[start..].starts_with(open));
        let end = close.and_then(|(open, close)| {
            Some(start + open.len() + rest[start + open.len()..].find(close)? + close.len())
        });
        match (close, end) {
            (_, Some(end)) => {
                text.extend([&rest[..start]].into_iter().chain(rest[start..end].matches('\n')));
                rest = &rest[end..];
            }
            (Some(_), None) => break,
            (None, _) => {
                text.push_str(&rest[..=start]);
                rest = &rest[start + 1..];
            }
        }
    }
    text + rest
}

/// It also knows no namespaces, so files use prefixes such as `sensor:` without declaring them.
fn with_prefixes(mut text: String) -> String {
    const MOST_PREFIXES: usize = 64;
    let Some(root) = text.find("<robot").map(|at| at + "<robot".len()) else { return text };
    let head = text[root..].split('>').next().unwrap_or_default();
    let words = text.split(|it: char| it == '<' || it.is_whitespace());
    let prefixes = words.filter_map(|word| word.split_once(':')).map(|(prefix, _)| prefix);
    let is_name = |it: &&str| {
        it.starts_with(|it: char| it.is_ascii_alphabetic())
            && it.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
            && !it.starts_with("xml")
    };
    let declared = BTreeSet::from_iter(
        head.split("xmlns:").skip(1).filter_map(|it| it.split('=').next()).map(str::trim),
    );
    let missing = BTreeSet::from_iter(prefixes.filter(is_name).filter(|it| !declared.contains(it)));
    let declarations = missing.iter().take(MOST_PREFIXES).map(|it| format!(" xmlns:{it}=\"{it}\""));
    let declarations = String::from_iter(declarations);
    text.insert_str(root, &declarations);
    text
}

pub fn required<'a>(node: Node<'a, '_>, attribute: &str) -> Result<&'a str> {
    let missing = || fault(node, format!("this <{}> has no `{attribute}`", name(node)));
    node.attribute(attribute).map(str::trim).ok_or_else(missing)
}

/// The only child with this tag, if there is one.
pub fn child<'a, 'b>(node: Node<'a, 'b>, tag: &'static str) -> Result<Option<Node<'a, 'b>>> {
    let mut all = xml::children(node, tag);
    let (first, attributes) =
        (all.next(), |it: Node| Vec::from_iter(it.attributes().map(|it| it.value().to_owned())));
    match all
        .find(|other| other.has_children() || first.map(attributes) != Some(attributes(*other)))
    {
        Some(second) => Err(fault(second, format!("this <{}> has a second <{tag}>", name(node)))),
        None => Ok(first),
    }
}

/// An attribute's numbers, if it is there.
pub fn numbers<const N: usize>(node: Node, attribute: &str) -> Result<Option<[f64; N]>> {
    let Some(text) = node.attribute(attribute) else { return Ok(None) };
    let numbers =
        text.split_whitespace().map(|word| word.parse().ok().filter(|it: &f64| !it.is_nan()));
    let numbers =
        numbers.collect::<Option<Vec<f64>>>().and_then(|all| <[f64; N]>::try_from(all).ok());
    let wanted =
        if N == 1 { "a number".into() } else { format!("{N} numbers, with blanks between them") };
    numbers
        .map(Some)
        .ok_or_else(|| fault(node, format!("`{attribute}` is {}; expected {wanted}", quoted(text))))
}

/// As [`numbers`], for those that place or size a shape.
pub fn lengths<const N: usize>(node: Node, attribute: &str) -> Result<Option<[f64; N]>> {
    match numbers::<N>(node, attribute)? {
        Some(all) if all.iter().any(|it| it.abs() > MAX_MAGNITUDE) => {
            Err(fault(node, format!("`{attribute}` is beyond the limit, ±{MAX_MAGNITUDE:e}")))
        }
        found => Ok(found),
    }
}

/// Refuses a tag or an attribute that is nearly one of those which are read. ROS would pass over it.
pub fn check_spelling(node: Node, known: &[&str]) -> Result<()> {
    let tags = node.children().filter(Node::is_element).map(|child| (child, name(child)));
    let mut all = tags.chain(node.attributes().map(|attribute| (node, attribute.name())));
    let meant = |word: &str| {
        let is_like = |it: &&str| {
            it.len().abs_diff(word.len()) < 3
                && it
                    .bytes()
                    .filter(|&byte| !word.to_ascii_lowercase().contains(char::from(byte)))
                    .count()
                    < 2
        };
        suggest(word, known.iter().copied().filter(is_like).filter(|_| !known.contains(&word)))
    };
    match all.find_map(|(at, word)| Some((at, word, meant(word)?))) {
        Some((at, word, meant)) => {
            Err(fault(at, format!("unknown name {}; did you mean `{meant}`?", quoted(word))))
        }
        None => Ok(()),
    }
}
