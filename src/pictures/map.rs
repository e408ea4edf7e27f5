//! The picture of a scene in the plane: cells, obstacles, graph and path.

use super::curves::{self, Point};
use super::page::{
    GOAL_COLOUR, OBSTACLE_COLOUR, PATH_COLOUR, ROBOT_COLOUR, START_COLOUR, Section, obstacle_colour,
};
use super::svg::{Outline, Pixel, Svg};
use super::track::Track;
use cellgraph_base::Result;
use cellgraph_planner::{Plan, Status};
use cellgraph_scene::motion::{self, Checker};
use cellgraph_scene::shapes::{Shape, Shapes};
use cellgraph_scene::vector::{fixed, plus, rough, turn};
use cellgraph_scene::{Frame, Rational, Scene, Table, number};

/// The longer side of the bounds, and the least that the shorter is stretched to.
const SIDE: f64 = 720.0;
const SHORTEST_SIDE: f64 = 60.0;
const MARGIN: f64 = 16.0;
/// The room above the map, and that of the legend below.
const TOP: f64 = 2.0;
const BAND: f64 = 36.0;
/// More than these would only make the picture large and dark.
const MOST_SURFACES: usize = 2000;
const MOST_EDGES: usize = 20_000;
/// Cells are drawn at their centres if that takes at most so many sides, else at their witnesses.
const MOST_CLIPS: usize = 20_000_000;
/// How often a robot that is not a point is shown.
const POSES: usize = 12;

const BLOCKED_COLOUR: &str = "#dfe2e8";
const SURFACE_COLOUR: &str = "#a9b1bd";
const GRAPH_COLOUR: &str = "#2a8fb8";
const SEARCHED_COLOUR: &str = "#dceef6";
const REACHED_COLOUR: &str = "#d5eedf";
const MARGIN_COLOUR: &str = "#f6dcae";
/// Among very many cells, those below half this many pixels are left out.
const SMALLEST_AREA: f64 = 0.05;

/// A label in the legend, and its colour.
type Entry = (&'static str, &'static str);

/// From the scene to the page.
struct View<'a> {
    frame: &'a Frame,
    size: Pixel,
}

impl View<'_> {
    fn local(&self, point: Point) -> Pixel {
        let share = |axis: usize| {
            let [low, high] = self.frame.bounds[axis];
            (point[axis] - low) / (high - low)
        };
        [MARGIN + share(0) * self.size[0], TOP + (1.0 - share(1)) * self.size[1]]
    }

    fn world(&self, state: &[f64]) -> Pixel {
        let local = self.frame.to_local(state);
        self.local([local[0], local[1]])
    }

    fn shape(&self, shape: &Shape, shift: Point) -> Outline {
        let corners: Vec<Point> = match shape {
            Shape::Polygon(corners) => corners.iter().map(rough).collect(),
            Shape::Box { min, max } => {
                let (min, max) = (rough(&fixed(min)), rough(&fixed(max)));
                vec![min, [max[0], min[1]], max, [min[0], max[1]]]
            }
            Shape::Ball { center, radius } => {
                let (centre, radius) = (rough(&fixed(center)), number::to_f64(radius));
                let rim =
                    (0..360).step_by(6).map(|degrees| f64::from(degrees).to_radians().sin_cos());
                rim.map(|(x, y)| plus(&centre, &[radius * x, radius * y])).collect()
            }
            Shape::Mesh(_) | Shape::Primitive(_) | Shape::Cloud(_) => Vec::new(),
        };
        Outline::polygon(corners.iter().map(|corner| self.world(&plus(corner, &shift))))
    }
}

pub fn section<'a>(scene: &Scene, plan: &Plan) -> Result<Section<'a>> {
    // Without a graph of sign vectors, the shapes were never turned into constraints.
    let checker = &Checker::new(if plan.has_graph() { scene } else { scene.without_shapes() })?;
    let (table, frame) = (&checker.compiled.table, scene.space.frame());
    let sides =
        [0, 1].map(|axis| (frame.bounds[axis][1] - frame.bounds[axis][0]) * frame.scale[axis]);
    let size = sides.map(|side| (side / sides[0].max(sides[1]) * SIDE).max(SHORTEST_SIDE));
    let view = View { frame, size };
    let mut svg = Svg::default();
    let bounds =
        Outline::polygon(curves::frame_corners(table).into_iter().map(|at| view.local(at)));
    svg.raw("<clipPath id=\"bounds\">");
    svg.path(&bounds, "");
    svg.raw("</clipPath><g clip-path=\"url(#bounds)\" fill=\"none\">");
    let mut legend = vec![("start", START_COLOUR), ("goal", GOAL_COLOUR), ("path", PATH_COLOUR)];
    legend.extend(draw_searched(&mut svg, &view, scene, plan)?);
    if plan.has_graph() || !scene.declared.is_empty() {
        draw_cells(&mut svg, &view, checker);
        legend.extend([("constraints", SURFACE_COLOUR), ("blocked", BLOCKED_COLOUR)]);
    }
    legend.extend(draw_shapes(&mut svg, &view, &scene.shapes));
    for body in scene
        .shapes
        .obstacles
        .iter()
        .filter(|it| obstacle_colour(plan, &it.name) != OBSTACLE_COLOUR)
    {
        svg.path(
            &view.shape(&body.shape, [0.0; 2]),
            format_args!("fill=\"{PATH_COLOUR}\" stroke=\"{PATH_COLOUR}\""),
        );
    }
    if plan.has_graph() {
        draw_graph(&mut svg, &view, table, plan);
        legend.push(("free cells", GRAPH_COLOUR));
    }
    svg.raw("</g>");
    svg.path(&bounds, format_args!("fill=\"none\" stroke=\"{OBSTACLE_COLOUR}\""));
    draw_motion(&mut svg, &view, scene, plan);
    draw_legend(&mut svg, &legend, TOP + size[1] + 0.5 * BAND);
    Ok(Section {
        size: [SIDE + 2.0 * MARGIN, TOP + size[1] + BAND],
        draw: Box::new(|page| page.append(svg)),
    })
}

/// The convex cells that the search looked through; or, without a path, all that the start reaches.
fn draw_searched(svg: &mut Svg, view: &View, scene: &Scene, plan: &Plan) -> Result<Option<Entry>> {
    let is_sealed = plan.status == Status::NoPath;
    let mesh = plan.mesh.as_ref().filter(|_| is_sealed || !plan.has_graph());
    let Some(mesh) = mesh else { return Ok(None) };
    let triangles =
        mesh.searched(&*motion::validity(scene)?, &[plan.start.clone(), plan.goal.clone()])?;
    let mut cells = Outline::default();
    for triangle in &triangles {
        let pixels @ [a, b, c] = triangle.map(|corner| view.world(&corner));
        if triangles.len() <= MOST_EDGES || turn(&a, &b, &c).abs() > SMALLEST_AREA {
            cells.add_polygon(pixels);
        }
    }
    let (label, fill, line) = if is_sealed {
        ("reached", REACHED_COLOUR, START_COLOUR)
    } else {
        ("searched", SEARCHED_COLOUR, GRAPH_COLOUR)
    };
    let width = (6.0 / (triangles.len() as f64).sqrt()).clamp(0.04, 0.4);
    svg.path(&cells, format_args!("fill=\"{fill}\" stroke=\"{line}\" stroke-width=\"{width:.2}\""));
    Ok(Some((label, fill)))
}

/// The obstacles, the map and the boundary, over their margin.
fn draw_shapes(svg: &mut Svg, view: &View, shapes: &Shapes) -> Vec<Entry> {
    let outline = |loops: &[Vec<[Rational; 2]>]| {
        let mut outline = Outline::default();
        loops.iter().for_each(|corners| {
            outline.add_polygon(corners.iter().map(|at| view.world(&rough(at))))
        });
        outline
    };
    let mut solids: Vec<Outline> =
        shapes.obstacles.iter().map(|each| view.shape(&each.shape, [0.0; 2])).collect();
    solids.extend(shapes.maps.iter().map(|map| outline(&map.outlines())));
    let border =
        shapes.boundary.as_ref().map(|boundary| outline(std::slice::from_ref(&boundary.corners)));
    let mut legend =
        Vec::from_iter(shapes.has_obstacles().then_some(("obstacles", OBSTACLE_COLOUR)));
    if !shapes.margin.is_zero() && shapes.has_obstacles() {
        let [low, high] = view.frame.bounds[0].map(|end| end * view.frame.scale[0]);
        let width =
            (2.0 * number::to_f64(&shapes.margin) / (high - low) * view.size[0]).min(4.0 * SIDE);
        svg.raw(format_args!("<g stroke=\"{MARGIN_COLOUR}\" stroke-width=\"{width:.2}\">"));
        solids.iter().chain(&border).for_each(|outline| svg.path(outline, ""));
        svg.raw("</g>");
        legend.push(("margin", MARGIN_COLOUR));
    }
    svg.raw(format_args!(
        "<g stroke=\"{OBSTACLE_COLOUR}\" stroke-width=\"1.2\" fill=\"{OBSTACLE_COLOUR}\">"
    ));
    solids.iter().for_each(|outline| svg.path(outline, ""));
    border.iter().for_each(|outline| svg.path(outline, "fill=\"none\" stroke-width=\"2\""));
    svg.raw("</g>");
    legend
}

fn draw_cells(svg: &mut Svg, view: &View, checker: &Checker) {
    let table = &checker.compiled.table;
    let mut blocked = Outline::default();
    for region in curves::blocked_regions(checker) {
        blocked.add_polygon(region.into_iter().map(|corner| view.local(corner)));
    }
    svg.path(&blocked, format_args!("fill=\"{BLOCKED_COLOUR}\" stroke=\"{BLOCKED_COLOUR}\""));
    let mut surfaces = Outline::default();
    for row in table.rows().take(MOST_SURFACES) {
        for ends in curves::surface(table, row).chunks_exact(2) {
            surfaces.add_line(ends.iter().map(|end| view.local(*end)));
        }
    }
    let width = (4.0 / (table.rows().len() as f64).sqrt()).clamp(0.12, 1.2);
    svg.path(&surfaces, format_args!("stroke=\"{SURFACE_COLOUR}\" stroke-width=\"{width:.2}\""));
}

/// The free cells and their edges. A small graph is shown whole, with the vectors of its cells.
fn draw_graph(svg: &mut Svg, view: &View, table: &Table, plan: &Plan) {
    let cells = &plan.graph.cells;
    let has_centres = cells.len() * cells.length() <= MOST_CLIPS;
    let place = |(cell, witness): (usize, &[f64])| {
        let centre =
            has_centres.then(|| curves::cell_centre(table, |at| cells.code(cell, at) == 1));
        centre.flatten().map_or_else(|| view.world(witness), |centre| view.local(centre))
    };
    let places: Vec<Pixel> = plan.witnesses.chunks(2).enumerate().map(place).collect();
    let is_small = cells.len() <= 40 && cells.length() <= 8;
    let radius = (45.0 / (cells.len() as f64).sqrt()).clamp(0.7, 4.5);
    for (is_free, colour) in [(false, SURFACE_COLOUR), (true, GRAPH_COLOUR)] {
        if !is_free && !is_small {
            continue;
        }
        let (mut edges, mut dots) = (Outline::default(), Outline::default());
        let is_shown =
            |edge: &&[u32; 2]| edge.iter().all(|&end| plan.free[end as usize]) == is_free;
        for edge in plan.graph.edges.iter().filter(is_shown).take(MOST_EDGES) {
            edges.add_line(edge.map(|end| places[end as usize]));
        }
        for cell in (0..cells.len()).filter(|&cell| plan.free[cell] == is_free).take(MOST_EDGES) {
            dots.add_polygon([places[cell]]);
            if is_small {
                svg.text(
                    plus(&places[cell], &[-30.0, 18.0]),
                    &cells.text(cell),
                    "fill=\"#374151\"",
                );
            }
        }
        for (outline, width) in [(edges, 0.45 * radius), (dots, 2.0 * radius)] {
            svg.path(&outline, format_args!("stroke=\"{colour}\" stroke-width=\"{width:.1}\""));
        }
    }
}

fn draw_motion(svg: &mut Svg, view: &View, scene: &Scene, plan: &Plan) {
    for pose in Track::new(scene, plan, 0.0).spread(POSES) {
        for part in &scene.shapes.robot {
            let style =
                format_args!("fill=\"{ROBOT_COLOUR}\" fill-opacity=\".6\" stroke=\"#9a5b00\"");
            svg.path(&view.shape(&part.shape, pose.position.truncate().into()), style);
        }
    }
    let path = Outline::line(plan.path.iter().map(|state| view.world(state)));
    for (colour, width) in [("#fff", 6), (PATH_COLOUR, 3)] {
        svg.path(&path, format_args!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\""));
    }
    for (state, colour) in [(&plan.start, START_COLOUR), (&plan.goal, GOAL_COLOUR)] {
        let style = format_args!("fill=\"{colour}\" stroke=\"#fff\" stroke-width=\"2\"");
        svg.circle(view.world(state), 7.0, style);
    }
}

fn draw_legend(svg: &mut Svg, entries: &[Entry], y: f64) {
    let mut x = MARGIN + 6.0;
    for (label, colour) in entries {
        svg.circle([x, y], 6.0, format_args!("fill=\"{colour}\""));
        svg.text([x + 11.0, y + 4.5], label, "");
        x += 38.0 + 6.4 * label.len() as f64;
    }
}
