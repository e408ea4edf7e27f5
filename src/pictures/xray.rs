//! Obstacles as an X-ray shows them: the more there is behind a pixel, the darker it is.
//!
//! So walls are dark, doorways grey and floors pale, nothing hides the robot, and the size of the
//! picture does not grow with that of a mesh. Each body has an outline, so that a thin one shows too.

use std::fmt::Write;

use glam::{DVec2, DVec3};

use super::page::{OBSTACLE_COLOUR, PATH_COLOUR};
use super::solids::{Triangle, View};
use super::svg::{Pixel, Svg};

/// For each shade but the palest, the least share of the greatest thickness.
const SHARES: [f32; 4] = [0.16, 0.33, 0.58, 0.84];
/// After those come the outlines, and then the inside and the outline of a body that is marked.
const OPACITIES: [f64; 8] = [0.1, 0.22, 0.38, 0.6, 0.85, 0.9, 0.55, 1.0];
const OUTLINE: u8 = 5;
const MARKED: u8 = 6;
/// A face is seen edge-on if the cosine of its normal to the view is below this.
const EDGE_ON: f64 = 0.05;

/// What lies behind one pixel.
#[derive(Clone, Copy, Default)]
struct Column {
    /// The nearness of the faces that look at the viewer, less that of the others. Where there are
    /// as many of both, that is the thickness of the solid.
    thickness: f32,
    balance: i32,
    is_covered: bool,
    /// The area of faces that are seen edge-on, which is all that shows of a wall with no thickness.
    walls: f32,
}

pub struct XRay {
    view: View,
    corner: DVec2,
    size: [usize; 2],
    /// What is further than this from the view's centre, in pixels, is left out.
    half_depth: f64,
    columns: Vec<Column>,
    darkness: Vec<Option<f32>>,
    /// A shade that takes the place of the darkness, or 0.
    marks: Vec<u8>,
}

impl XRay {
    /// A panel of this size around the view's middle.
    pub fn new(view: View, size: Pixel, half_depth: f64) -> Self {
        let corner = (DVec2::from(view.middle) - DVec2::from(size) / 2.0).round();
        let size = size.map(|side| side.round() as usize);
        let (columns, darkness) =
            (vec![Column::default(); size[0] * size[1]], vec![None; size[0] * size[1]]);
        Self {
            view,
            corner,
            size,
            half_depth: half_depth * view.pixels_per_unit,
            columns,
            darkness,
            marks: vec![0; size[0] * size[1]],
        }
    }

    /// Adds one body, whose faces may all be turned the wrong way.
    pub fn add(&mut self, triangles: &[Triangle], colour: &str) {
        let mut rows = self.size[1]..0;
        for triangle in triangles {
            let corners @ [a, b, c] =
                triangle.map(|at| self.view.project(at) - self.corner.extend(0.0));
            let ([low, high], normal) = (super::solids::extent(corners), (b - a).cross(c - a));
            rows = rows.start.min(low.y as usize)
                ..rows.end.max((high.y + 1.0) as usize).min(self.size[1]);
            self.cover(corners, normal.z);
            [[a, b], [b, c], [c, a]].into_iter().for_each(|edge| self.trace(edge));
            if normal.z.abs() <= EDGE_ON * normal.length() {
                self.add_wall(corners, normal);
            }
        }
        let [width, height] = self.size;
        for (row, column) in
            rows.clone().flat_map(|row| (0..width).map(move |column| (row, column)))
        {
            let is_bare = |[row, column]: [usize; 2]| {
                row < height && column < width && !self.columns[row * width + column].is_covered
            };
            let beside = [
                [row.wrapping_sub(1), column],
                [row + 1, column],
                [row, column.wrapping_sub(1)],
                [row, column + 1],
            ];
            if !is_bare([row, column]) {
                let (is_rim, mark) = (
                    u8::from(beside.into_iter().any(is_bare)),
                    &mut self.marks[row * width + column],
                );
                *mark = (*mark).max(if colour == OBSTACLE_COLOUR {
                    is_rim * OUTLINE
                } else {
                    MARKED + is_rim
                });
            }
        }
        for at in rows.start * self.size[0]..rows.end * self.size[0] {
            let Column { thickness, balance, is_covered, walls } =
                std::mem::take(&mut self.columns[at]);
            if is_covered || walls > 0.0 {
                let solid = if balance == 0 { thickness.abs() } else { 0.0 };
                *self.darkness[at].get_or_insert(0.0) += solid.max(walls);
            }
        }
    }

    /// Covers the pixels along an edge, which may be all that shows of a wire.
    fn trace(&mut self, [from, to]: [DVec3; 2]) {
        let (low, high) = (
            DVec3::new(0.0, 0.0, -self.half_depth),
            DVec3::new(self.size[0] as f64, self.size[1] as f64, self.half_depth),
        );
        let [enter, leave] = [low, high].map(|side| (side - from) / (to - from));
        let (first, last) =
            (enter.min(leave).max_element().max(0.0), enter.max(leave).min_element().min(1.0));
        let count = ((to - from).truncate().abs().max_element() * (last - first)).ceil().max(1.0);
        for step in (0..=count as u32).take_while(|_| first <= last) {
            let at = from.lerp(to, first + (last - first) * f64::from(step) / count);
            if at.cmpge(low).all() && at.cmplt(high).all() {
                self.columns[at.y as usize * self.size[0] + at.x as usize].is_covered = true;
            }
        }
    }

    /// `area` is twice the triangle's on the page, with a sign.
    fn cover(&mut self, corners: Triangle, area: f64) {
        let [low, high] = super::solids::extent(corners);
        // Off the pixel's middle, so that few samples fall on an edge.
        let (offset, [a, b, c]) = (DVec2::new(0.503_17, 0.497_83), corners.map(DVec3::truncate));
        for row in (low.y - offset.y).ceil() as usize
            ..((high.y - offset.y + 1.0) as usize).min(self.size[1])
        {
            for column in (low.x - offset.x).ceil() as usize
                ..((high.x - offset.x + 1.0) as usize).min(self.size[0])
            {
                let at = DVec2::new(column as f64, row as f64) + offset;
                let weights =
                    [(b, c), (c, a), (a, b)].map(|(p, q)| (p - at).perp_dot(q - at) / area);
                if weights.iter().all(|weight| (0.0..=1.0).contains(weight)) {
                    let near: f64 =
                        weights.iter().zip(corners).map(|(weight, corner)| weight * corner.z).sum();
                    let own = &mut self.columns[row * self.size[0] + column];
                    own.thickness +=
                        (near.clamp(-self.half_depth, self.half_depth) * area.signum()) as f32;
                    own.balance += area.signum() as i32;
                    own.is_covered |= near.abs() <= self.half_depth;
                }
            }
        }
    }

    /// Steps along the line that a face is on the page, and adds its depth at each pixel.
    fn add_wall(&mut self, corners: Triangle, normal: DVec3) {
        let (along, across) = if normal.y.abs() >= normal.x.abs() { (0, 1) } else { (1, 0) };
        let [low, high] = super::solids::extent(corners);
        for step in
            (low[along] - 0.5).ceil() as usize..((high[along] + 0.5) as usize).min(self.size[along])
        {
            let cuts = [(0, 1), (1, 2), (2, 0)].into_iter().filter_map(|(p, q)| {
                let share =
                    (step as f64 + 0.5 - corners[p][along]) / (corners[q] - corners[p])[along];
                (0.0..=1.0).contains(&share).then(|| corners[p].lerp(corners[q], share))
            });
            let [first, last] = super::solids::extent(cuts);
            let (depth, side) = (
                last.z.min(self.half_depth) - first.z.max(-self.half_depth),
                first[across].midpoint(last[across]),
            );
            if depth > 0.0 && (0.0..self.size[across] as f64).contains(&side) {
                let [column, row] =
                    if along == 0 { [step, side as usize] } else { [side as usize, step] };
                self.columns[row * self.size[0] + column].walls += depth as f32;
            }
        }
    }

    pub fn paint(self, svg: &mut Svg) {
        let most = self
            .darkness
            .iter()
            .flatten()
            .fold(0.0, |most, each| each.max(most))
            .min(2.0 * self.half_depth as f32);
        let shade = |darkness: &Option<f32>| {
            darkness.map(|own| SHARES.partition_point(|share| share * most < own))
        };
        let marked = |(darkness, &mark): (_, &u8)| {
            if mark > 0 { Some(mark.into()) } else { shade(darkness) }
        };
        let shades: Vec<Option<usize>> =
            self.darkness.iter().zip(&self.marks).map(marked).collect();
        let rows: Vec<&[Option<usize>]> = shades.chunks(self.size[0].max(1)).collect();
        let (mut outlines, mut y) = (OPACITIES.map(|_| String::new()), self.corner.y as usize);
        for band in rows.chunk_by(|a, b| a == b) {
            let (mut x, height) = (self.corner.x as usize, band.len());
            for run in band[0].chunk_by(|a, b| a == b) {
                if let Some(shade) = run[0] {
                    let _ = write!(outlines[shade], "M{x} {y}h{0}v{height}h-{0}z", run.len());
                }
                x += run.len();
            }
            y += height;
        }
        for ((outline, opacity), shade) in
            outlines.iter().zip(OPACITIES).zip(0..).filter(|it| !it.0.0.is_empty())
        {
            let colour = if shade < MARKED { OBSTACLE_COLOUR } else { PATH_COLOUR };
            svg.raw(format_args!("<path d=\"{outline}\" fill=\"{colour}\" opacity=\"{opacity}\" shape-rendering=\"crispEdges\"/>"));
        }
    }
}
