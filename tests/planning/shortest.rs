//! Shortest paths in the plane, against a visibility graph.

use std::f64::consts::{PI, TAU};

use cellgraph_planner::navigation::{NavigationMesh, corridor};
use cellgraph_planner::{Answer, Method, Plan, Status};
use fastrand::Rng;

use crate::scenes::*;

type Xy = [f64; 2];

fn length(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn side(a: Xy, b: Xy, c: Xy) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn distance([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> f64 {
    let from = |p: Xy, a: Xy, b: Xy| {
        let along =
            ((p[0] - a[0]) * (b[0] - a[0]) + (p[1] - a[1]) * (b[1] - a[1])) / length(a, b).powi(2);
        let t = if a == b { 0.0 } else { along.clamp(0.0, 1.0) };
        length(p, [0, 1].map(|axis| a[axis] + t * (b[axis] - a[axis])))
    };
    let crosses = side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0;
    if crosses {
        0.0
    } else {
        from(a, c, d).min(from(b, c, d)).min(from(c, a, b)).min(from(d, a, b))
    }
}

/// Sides that a point keeps further from than a radius, in the room from 0 to 10.
struct Oracle {
    sides: Vec<[Xy; 2]>,
    radius: f64,
}

impl Oracle {
    fn clearance(&self, motion: [Xy; 2]) -> f64 {
        self.sides.iter().map(|side| distance(*side, motion)).fold(f64::INFINITY, f64::min)
    }

    fn is_free(&self, motion: [Xy; 2]) -> bool {
        self.sides.iter().all(|side| distance(*side, motion) > self.radius + 1e-12)
    }

    /// Dijkstra's algorithm over states just outside every corner.
    fn shortest(&self, start: Xy, goal: Xy) -> Option<f64> {
        let count = if self.radius > 0.0 { 40 } else { 7 };
        let reach = (self.radius + 1e-6) / (PI / f64::from(count)).cos();
        let around = |corner: Xy| {
            let angles = (0..count).map(move |nth| 0.1 + TAU * f64::from(nth) / f64::from(count));
            angles.map(move |angle| {
                [corner[0] + reach * angle.cos(), corner[1] + reach * angle.sin()]
            })
        };
        let is_usable =
            |at: &Xy| at.iter().all(|x| (0.0..=10.0).contains(x)) && self.is_free([*at; 2]);
        let mut corners: Vec<Xy> = self.sides.iter().map(|side| side[0]).collect();
        corners.sort_by(|a, b| a.partial_cmp(b).unwrap());
        corners.dedup();
        let others = corners.into_iter().flat_map(around).filter(is_usable).chain([goal]);
        let mut open: Vec<(f64, Xy)> =
            others.map(|at| (f64::INFINITY, at)).chain([(0.0, start)]).collect();
        loop {
            let estimate = |at: &usize| open[*at].0 + length(open[*at].1, goal);
            let (way, here) = open
                .swap_remove((0..open.len()).min_by(|a, b| estimate(a).total_cmp(&estimate(b)))?);
            if here == goal || way.is_infinite() {
                return way.is_finite().then_some(way);
            }
            for (known, next) in &mut open {
                if way + length(here, *next) < *known && self.is_free([here, *next]) {
                    *known = way + length(here, *next);
                }
            }
        }
    }

    #[track_caller]
    fn agrees(&self, plan: &Plan, text: &str) {
        let [start, goal] = [&plan.start, &plan.goal].map(|end| [end[0], end[1]]);
        let expected = self.shortest(start, goal);
        let Some(found) = plan.length else {
            assert_eq!((plan.status, expected), (Status::NoPath, None), "{text}");
            return assert!(!plan.blockers.is_empty(), "{text}");
        };
        let motions =
            plan.path.windows(2).map(|pair| [0, 1].map(|end| [pair[end][0], pair[end][1]]));
        assert!(motions.clone().all(|motion| self.is_free(motion)), "{text}");
        assert!(
            plan.shortest && found <= 1.001 * expected.unwrap_or(found),
            "{found} {expected:?} {text}"
        );
        let gap = motions.map(|motion| self.clearance(motion)).fold(f64::INFINITY, f64::min)
            - self.radius;
        assert!(
            (0.99 * gap..gap + 1e-14).contains(&plan.clearance.unwrap()),
            "{gap} {:?} {text}",
            plan.clearance
        );
    }
}

fn sides(corners: &[Xy]) -> Vec<[Xy; 2]> {
    (0..corners.len()).map(|at| [corners[at], corners[(at + 1) % corners.len()]]).collect()
}

/// Corners on a lattice touch, overlap and line up; the polygons may be flat, or cross themselves.
fn obstacle(random: &mut Rng, is_on_lattice: bool) -> Vec<Xy> {
    let count = random.usize(3..6);
    let mut number = |range: f64| {
        if is_on_lattice { (random.f64() * (range + 1.0)).floor() } else { random.f64() * range }
    };
    let (x, y) = (number(7.0), number(7.0));
    match count {
        4 => {
            let (right, top) = (x + number(3.0), y + number(3.0));
            vec![[x, y], [right, y], [right, top], [x, top]]
        }
        _ => {
            let mut corners =
                Vec::from_iter((0..count).map(|_| [x + number(3.0), y + number(3.0)]));
            // In their order round a point among them, the sides do not cross.
            let [x, y] = [0, 1]
                .map(|axis| corners.iter().map(|it| it[axis]).sum::<f64>() / corners.len() as f64);
            corners
                .sort_by(|a, b| (a[1] - y).atan2(a[0] - x).total_cmp(&(b[1] - y).atan2(b[0] - x)));
            corners
        }
    }
}

/// Plans among random obstacles. `grow` gives the sides that the robot's origin meets for each.
fn compare(
    robot: &str,
    radius: f64,
    [scenes, obstacles]: [u64; 2],
    grow: impl Fn(&[Xy]) -> Vec<[Xy; 2]>,
) {
    let mut outcomes = [0; 2];
    for seed in 0..scenes {
        let mut random = Rng::with_seed(seed);
        let all: Vec<Vec<Xy>> =
            (0..obstacles).map(|_| obstacle(&mut random, seed % 3 > 0)).collect();
        let shapes: String = all.iter().map(|corners| polygon("obstacle", corners)).collect();
        let oracle =
            Oracle { sides: all.iter().flat_map(|corners| grow(corners)).collect(), radius };
        for _ in 0..6 {
            let ends = [(); 2].map(|()| [(); 2].map(|()| f64::from(random.u8(..=20)) / 2.0));
            let text = room(&ends[0], &ends[1]) + robot + &shapes;
            let plan = plan_with(&parse(&text), seeded(0));
            if plan.obstacle.is_none() && plan.method != Method::Direct {
                assert!(plan.mesh.is_some(), "{text}");
                oracle.agrees(&plan, &text);
                outcomes[usize::from(plan.length.is_some())] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 3), "both answers should occur: {outcomes:?}");
}

#[test]
fn a_point_takes_the_shortest_path() {
    compare("", 0.0, [90, 18], sides);
}

#[test]
fn a_disc_takes_the_shortest_path() {
    compare(&ball("robot", &[0.0; 2], 0.5), 0.5, [45, 8], sides);
}

#[test]
fn a_polygon_takes_the_shortest_path() {
    let robot = [[0.0, 0.0], [1.0, 0.0], [0.25, 0.25], [0.0, 1.0]];
    // They first touch where a corner of one meets a side of the other.
    let grow = |corners: &[Xy]| {
        let minus = |a: Xy, b: Xy| [a[0] - b[0], a[1] - b[1]];
        let own = sides(corners)
            .into_iter()
            .flat_map(|side| robot.map(|at| side.map(|end| minus(end, at))));
        own.chain(corners.iter().flat_map(|&at| {
            sides(&robot).into_iter().map(move |side| side.map(|end| minus(at, end)))
        }))
        .collect()
    };
    compare(&polygon("robot", &robot), 0.0, [45, 7], grow);
}

#[test]
fn a_disc_passes_any_gap_wider_than_itself_and_no_other() {
    // The posts are 2.5 apart along a slanted line, and each touches a wall.
    let posts = room(&[1.0, 1.0], &[9.0, 9.0])
        + &ball("obstacle", &[5.0, 4.0], 0.75)
        + &ball("obstacle", &[4.3, 6.4], 0.75)
        + &wall(&[5.0, -1.0], &[5.0, 4.0])
        + &wall(&[4.3, 6.4], &[4.3, 11.0]);
    for (radius, is_open) in
        [(0.499, true), (0.499_999_999_5, true), (0.5, false), (0.500_000_001, false)]
    {
        let plan =
            plan_with(&parse(&(posts.clone() + &ball("robot", &[0.0; 2], radius))), seeded(0));
        assert_eq!(
            (plan.method, plan.shortest, plan.status == Status::NoPath),
            (Method::Cells, is_open, !is_open),
            "{radius}"
        );
        assert_eq!(plan.blockers.len(), if is_open { 0 } else { 4 });
    }
}

#[test]
fn a_hairline_passage_is_taken_if_it_is_shorter() {
    let text = room(&[1.0, 1.0], &[9.0, 1.0]) + &wall(&[4.0, 0.0], &[6.0, 2.0]);
    let through = solve(&parse(&(text.clone() + &wall(&[4.0, 2.000_000_001], &[6.0, 9.0]))), 0);
    assert!(through.shortest && through.length.unwrap() < 8.33);
    let too_narrow = solve(&parse(&(text + &wall(&[4.0, 2.000_000_000_000_001], &[6.0, 9.0]))), 0);
    assert!(!too_narrow.shortest || too_narrow.length.unwrap() < 8.33);
}

#[test]
fn blockers_leave_out_what_only_stands_about() {
    let named = |name: &str, min, max| format!("{}name = '{name}'\n", wall(min, max));
    let (near, far) =
        (named("near", &[4.0, 0.0], &[5.0, 5.0]), named("far", &[5.0, 5.0], &[6.0, 10.0]));
    let text =
        room(&[1.0, 1.0], &[9.0, 1.0]) + &named("post", &[2.0, 0.5], &[3.0, 3.0]) + &near + &far;
    assert_eq!(plan_with(&parse(&text), seeded(0)).blockers, ["near", "far"]);
    let named = |name: &str, min, max| format!("{}name = '{name}'\n", wall(min, max));
    let text = room(&[1.0; 3], &[9.0; 3])
        + &named("post", &[2.0; 3], &[3.0; 3])
        + &named("wall", &[5.0, 0.0, 0.0], &[6.0, 10.0, 10.0]);
    assert_eq!(plan_with(&parse(&text), seeded(0)).blockers, ["wall"]);
}

#[test]
fn vast_bounds_and_far_places_keep_the_shortest() {
    let text =
        "space = 'euclidean'\nbounds = [[0, 1e15], [0, 1e15]]\nstart = [1, 1]\ngoal = [9, 1]\n";
    let plan = solve(&parse(&(text.to_owned() + &wall(&[4.0, 0.0], &[5.0, 3.0]))), 0);
    assert!(
        plan.shortest && (plan.length.unwrap() - 13f64.sqrt() - 1.0 - 20f64.sqrt()).abs() < 1e-6
    );
}

#[test]
fn a_margin_is_kept_and_measured() {
    let text =
        room(&[1.0, 5.0], &[9.0, 5.0]) + "margin = 0.5\n" + &ball("obstacle", &[5.0; 2], 1.5);
    let (scene, least) = (parse(&text), 2.0 * 12f64.sqrt() + 2.0 * PI / 3.0);
    let plan = solve(&scene, 0);
    assert!(plan.shortest && (least..1.001 * least).contains(&plan.length.unwrap()));
    assert!((0.5..0.5001).contains(&plan.clearance.unwrap()), "{:?}", plan.clearance);
    for (y, free) in [(7.0, false), (7f64.next_up(), true)] {
        assert_eq!(is_free(&scene, &[&[1.0, y], &[9.0, y]]), free);
    }
    let beside = solve(&parse(&text.replace("[1.0, 5.0]", "[3.79999, 3.39999]")), 0);
    assert_eq!((beside.method, beside.shortest), (Method::Cells, true));
}

#[test]
fn many_round_corners_in_a_wide_scene_do_not_spoil_the_proof() {
    let corners: Vec<[f64; 2]> =
        (0..200).map(|nth| f64::from(nth) * 0.0314).map(|at| [at.cos(), at.sin()]).collect();
    let head = "space = 'euclidean'\nbounds = [[-1e3, 1e6], [-1e3, 1e3]]\nmargin = 200\n\
                start = [-400, 0]\ngoal = [400, 0]\n";
    let text = [head, &polygon("obstacle", &corners), &wall(&[9e5, 0.0], &[9.1e5, 1.0])].concat();
    let (plan, radius) = (solve(&parse(&text), 0), 201f64);
    let least = 2.0 * ((400f64.powi(2) - radius.powi(2)).sqrt() + radius * (radius / 400.0).asin());
    assert!(plan.shortest && (plan.length.unwrap() / least - 1.0).abs() < 1e-3, "{plan:?}");
}

#[test]
fn equally_short_ways_round_equal_posts_hide_no_shorter_one() {
    let post = |at: u32| {
        let [x, y] = [at % 4, at / 4].map(|step| f64::from(2 * step) + 1.5);
        [[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]
    };
    let shapes: String = (0..16).map(|at| polygon("obstacle", &post(at))).collect();
    let oracle = Oracle { sides: (0..16).flat_map(|at| sides(&post(at))).collect(), radius: 0.0 };
    for (start, goal) in [([1.0; 2], [9.0; 2]), ([0.0, 2.0], [10.0, 8.0]), ([4.0, 0.0], [4.0, 9.0])]
    {
        let text = room(&start, &goal) + &shapes;
        let plan = solve(&parse(&text), 0);
        oracle.agrees(&plan, &text);
        // A corner of a path is a vertex of the cells, on the border of the free ones.
        let text = room(&plan.path[1], &goal) + &shapes;
        oracle.agrees(&solve(&parse(&text), 0), &text);
    }
}

#[test]
fn near_ends_are_joined_by_a_long_way_round() {
    let text = room(&[4.99, 1.0], &[5.01, 1.0]) + &wall(&[4.995, -1.0], &[5.005, 9.0]);
    let plan = solve(&parse(&text), 0);
    assert!(plan.shortest && (plan.length.unwrap() - 16.01).abs() < 1e-4, "{:?}", plan.length);
}

#[test]
fn inequalities_alone_are_routed_in_their_graph_and_then_made_shortest() {
    let constraints = "[constraints]\nleft = 'x >= 4'\nright = 'x <= 6'\nlow = 'y <= 5'\n";
    let text = room(&[1.0, 1.0], &[9.0, 1.0]) + "blocked = 'left and right and low'\n";
    let plan = solve(&parse(&(text + constraints)), 0);
    assert_eq!((plan.method, plan.size(), plan.shortest), (Method::Cells, [6, 7], true));
    assert!((plan.length.unwrap() - 12.0).abs() < 1e-6, "{:?}", plan.length);
}

#[test]
fn a_corridor_on_a_ragged_map_holds_the_whole_mesh_s_path() {
    let (folder, mut random) = (crate::common::Folder::new(), Rng::with_seed(3));
    let (mut solved, mut proved) = (0, 0);
    for round in 0..24 {
        let rocks = Vec::from_iter((0..6).map(|_| [80.0, 80.0, 12.0].map(|it| it * random.f64())));
        let mut square = |x: f64, y: f64| {
            let is_in = |&[a, b, r]: &[f64; 3]| length([x, y], [a, b]) < r + 1.5 * random.f64();
            if rocks.iter().any(is_in) || random.f64() < 0.002 { '@' } else { '.' }
        };
        let rows = (0..80).map(|y| String::from_iter((0..80).map(|x| square(x.into(), y.into()))));
        let rows = Vec::from_iter(rows).join("\n");
        let map = folder.write("a.map", format!("type octile\nheight 80\nwidth 80\nmap\n{rows}\n"));
        let robot = [ball("robot", &[0.0; 2], 1.0), block("robot", &[-0.5, 0.0], &[1.0, 0.7])];
        let margin = [0.4, 2.6, 1.3][round % 3];
        let keys = format!("space = 'euclidean'\nmap = {map:?}\nmargin = {margin}\n");
        let scene = parse(&(keys + &robot[round % 2]));
        let validity = cellgraph_scene::motion::validity(&scene).unwrap();
        let whole = NavigationMesh::new(&scene).unwrap().unwrap();
        for _ in 0..12 {
            let ends = [(); 2].map(|()| vec![80.0 * random.f64(), 80.0 * random.f64()]);
            let is_free = |end: &Vec<f64>| validity.collision(&[end]).is_none();
            if !ends.iter().all(is_free) || validity.is_free(&ends[0], &ends[1]) {
                continue;
            }
            let found = corridor::shortest(&scene, &*validity, &ends).unwrap();
            let Some(Answer::Taut { path, .. }) = whole.answer(&*validity, &ends).unwrap() else {
                assert!(found.is_none());
                continue;
            };
            solved += 1;
            if let Some((own, _)) = found {
                assert!(scene.space.length(&own) <= 1.001 * scene.space.length(&path), "{round}");
                proved += 1;
            }
        }
    }
    assert!(solved > 40 && proved > solved * 8 / 10, "{proved} of {solved}");
}

#[test]
fn a_corridor_tells_specks_that_touch_from_those_that_nearly_do() {
    let (folder, mut random) = (crate::common::Folder::new(), Rng::with_seed(4));
    // Specks 6 apart touch for a radius of 3. Those √41 apart leave a disc of 3.2 a gap of 0.003.
    for radius in [3.0, 3.2].repeat(8) {
        let mut square =
            |at: usize| if (10..390).contains(&at) && random.f64() < 0.008 { '@' } else { '.' };
        let rows = Vec::from_iter((0..60).map(|_| String::from_iter((0..400).map(&mut square))));
        let map = folder.write(
            "a.map",
            format!("type octile\nheight 60\nwidth 400\nmap\n{}\n", rows.join("\n")),
        );
        let scene = parse(&format!("space = 'euclidean'\nmap = {map:?}\nmargin = {radius}\n"));
        let validity = cellgraph_scene::motion::validity(&scene).unwrap();
        let ends = [vec![4.0, 30.0], vec![396.0, 30.0]];
        let whole = NavigationMesh::new(&scene).unwrap().unwrap().answer(&*validity, &ends);
        let Some(Answer::Taut { path, .. }) = whole.unwrap() else { panic!("no way") };
        let (own, _) = corridor::shortest(&scene, &*validity, &ends).unwrap().expect("a proof");
        assert!((scene.space.length(&own) / scene.space.length(&path) - 1.0).abs() < 1e-3);
    }
}
