//! SRDF: groups of joints, states by name, and the links that may touch.
//!
//! As in MoveIt, the names of links and joints that the URDF lacks are passed over.

use std::path::Path;

use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::markup::{self, check_spelling, numbers, required};
use super::urdf::Urdf;
use crate::Result;
use crate::xml::{children, fault, name};

#[derive(Default)]
pub struct Srdf {
    /// Each with its joints that have a value of their own, from the root outwards.
    pub groups: Vec<(String, Vec<usize>)>,
    pub states: Vec<NamedState>,
    pub allowed: Vec<[String; 2]>,
    /// The frames that a virtual joint hangs the root in.
    pub world_frames: Vec<String>,
}

pub struct NamedState {
    pub name: String,
    pub group: String,
    /// By the number of the joint.
    pub values: Vec<(usize, f64)>,
}

impl Srdf {
    pub fn read(path: &Path, urdf: &Urdf) -> Result<Self> {
        markup::read(path, "an SRDF", |robot| {
            if let Some(link) = children(robot, "link").next() {
                return Err(fault(link, "this is a URDF, and an SRDF is wanted"));
            }
            check_spelling(robot, &["enable_collisions", "disable_collisions"])?;
            let group = |node| Ok((required(node, "name")?.to_owned(), joints(robot, node, urdf)?));
            let frames =
                children(robot, "virtual_joint").filter_map(|it| it.attribute("parent_frame"));
            Ok(Self {
                groups: children(robot, "group").map(group).collect::<Result<_>>()?,
                states: children(robot, "group_state")
                    .map(|it| state(it, urdf))
                    .collect::<Result<_>>()?,
                allowed: allowed(robot, urdf)?,
                world_frames: frames.map(String::from).collect(),
            })
        })
    }
}

fn joints(robot: Node, group: Node, urdf: &Urdf) -> Result<Vec<usize>> {
    let (mut members, mut seen, mut waiting) =
        (FxHashSet::default(), FxHashSet::default(), vec![group]);
    let carrier = |link: usize| urdf.links[link].parent.map(|[joint, _]| joint);
    let chain =
        |link| std::iter::successors(link, |&at: &usize| urdf.links[at].parent.map(|it| it[1]));
    while let Some(group) = waiting.pop() {
        crate::monitor::check()?;
        for node in group.children().filter(Node::is_element) {
            match name(node) {
                "joint" => members.extend(urdf.joint(required(node, "name")?)),
                "link" => members.extend(urdf.link(required(node, "name")?).and_then(carrier)),
                "chain" => {
                    let [base, tip] = [required(node, "base_link")?, required(node, "tip_link")?];
                    if let [Some(base), Some(tip)] = [base, tip].map(|it| urdf.link(it)) {
                        let [base, tip] =
                            [base, tip].map(|it| FxHashSet::from_iter(chain(Some(it))));
                        members
                            .extend(base.symmetric_difference(&tip).copied().filter_map(carrier));
                    }
                }
                "group" if seen.insert(required(node, "name")?) => {
                    waiting.extend(
                        children(robot, "group")
                            .filter(|it| it.attribute("name") == node.attribute("name")),
                    );
                }
                _ => {}
            }
        }
    }
    for passive in
        children(robot, "passive_joint").filter_map(|it| urdf.joint(it.attribute("name")?))
    {
        members.remove(&passive);
    }
    let in_order = (0..urdf.links.len()).filter_map(carrier);
    Ok(in_order.filter(|joint| members.contains(joint) && urdf.joints[*joint].is_free()).collect())
}

fn state(node: Node, urdf: &Urdf) -> Result<NamedState> {
    let mut values = Vec::new();
    for entry in children(node, "joint") {
        if let Some(joint) =
            urdf.joint(required(entry, "name")?).filter(|&it| urdf.joints[it].is_free())
        {
            required(entry, "value")?;
            values.extend(numbers(entry, "value")?.map(|[value]| (joint, value)));
        }
    }
    let group = node.attribute("group").unwrap_or_default().into();
    Ok(NamedState { name: required(node, "name")?.into(), group, values })
}

/// A link may touch all others by default, but for the pairs that are enabled again.
fn allowed(robot: Node, urdf: &Urdf) -> Result<Vec<[String; 2]>> {
    let pairs = |tag| {
        let pair = |node| Ok([required(node, "link1")?, required(node, "link2")?]);
        children(robot, tag).map(pair).collect::<Result<Vec<_>>>()
    };
    let (mut allowed, enabled) =
        (pairs("disable_collisions")?, FxHashSet::from_iter(pairs("enable_collisions")?));
    let links = children(robot, "disable_default_collisions").map(|node| required(node, "link"));
    for link in
        links.collect::<Result<FxHashSet<_>>>()?.into_iter().filter(|it| urdf.link(it).is_some())
    {
        let all = urdf.links.iter().map(|other| [link, &*other.name]);
        allowed
            .extend(all.filter(|&[a, b]| !enabled.contains(&[a, b]) && !enabled.contains(&[b, a])));
    }
    let names = FxHashSet::from_iter(urdf.links.iter().map(|link| &*link.name));
    allowed.retain(|pair| pair.iter().all(|link| names.contains(link)));
    Ok(allowed.into_iter().map(|pair| pair.map(String::from)).collect())
}
