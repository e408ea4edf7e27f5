//! `polyanya-peer MAP QUERIES` answers queries on a Moving AI map with the polyanya crate, on one
//! thread and a mesh of merged convex polygons. It prints each length and its seconds.

use std::collections::HashMap;
use std::error::Error;
use std::time::Instant;
use std::{env, fs};

use glam::Vec2;
use polyanya::{Mesh, Polygon, Vertex};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

type Triangles = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// What polyanya has for a neighbour that is an obstacle.
const OBSTACLE: u32 = u32::MAX;

struct Grid<'a>(Vec<&'a [u8]>);

impl Grid<'_> {
    fn is_free(&self, x: i64, y: i64) -> bool {
        let square = self.0.get(y as usize).and_then(|row| row.get(x as usize));
        square.is_some_and(|square| b".GS".contains(square))
    }

    /// Triangles whose constraints are the longest straight runs between free and blocked squares.
    fn triangulate(&self) -> Result<Triangles, Box<dyn Error>> {
        let (mut points, mut edges) = (Vec::new(), Vec::new());
        let size = self.0.len().max(self.0[0].len()) as i64;
        for is_upright in [false, true] {
            for across in 0..=size {
                let at = |along, across| if is_upright { (across, along) } else { (along, across) };
                let sides = |along| {
                    [at(along, across - 1), at(along, across)].map(|(x, y)| self.is_free(x, y))
                };
                let places: Vec<i64> = (0..size).collect();
                for run in places.chunk_by(|&a, &b| sides(a) == sides(b)) {
                    if matches!(sides(run[0]), [a, b] if a != b) {
                        edges.push([points.len(), points.len() + 1]);
                        let ends = [run[0], run[run.len() - 1] + 1].map(|along| at(along, across));
                        points.extend(ends.map(|(x, y)| Point2::new(x as f64, y as f64)));
                    }
                }
            }
        }
        Ok(Triangles::bulk_load_cdt(points, edges)?)
    }

    fn mesh(&self) -> Result<Mesh, Box<dyn Error>> {
        let all = self.triangulate()?;
        let free = || {
            all.inner_faces()
                .filter(|face| self.is_free(face.center().x as i64, face.center().y as i64))
        };
        let numbers: HashMap<usize, u32> = free().map(|face| face.index()).zip(0..).collect();
        // Each fan of free triangles has a vertex of its own, so two squares that meet close the way.
        let (mut vertices, mut corners) = (Vec::new(), HashMap::new());
        for vertex in all.vertices() {
            let faces = vertex.out_edges().map(|edge| numbers.get(&edge.face().index()).copied());
            let mut around: Vec<Option<u32>> = faces.collect();
            let first_gap = around.iter().position(Option::is_none).unwrap_or(0);
            around.rotate_left(first_gap);
            for fan in around.split(Option::is_none).filter(|fan| !fan.is_empty()) {
                let fan: Vec<u32> = fan.iter().flatten().copied().collect();
                corners.extend(
                    fan.iter().map(|&face| ((vertex.index(), face), vertices.len() as u32)),
                );
                let at = Vec2::new(vertex.position().x as f32, vertex.position().y as f32);
                vertices.push(Vertex::new(at, [fan, vec![OBSTACLE]].concat()));
            }
        }
        let polygons = free().zip(0..).map(|(face, number)| {
            Polygon::new(
                face.vertices().map(|vertex| corners[&(vertex.index(), number)]).into(),
                false,
            )
        });
        let mut mesh = Mesh::new(vertices, polygons.collect())?;
        while mesh.merge_polygons() {}
        mesh.bake();
        Ok(mesh)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<String> =
        env::args().skip(1).map(fs::read_to_string).collect::<Result<_, _>>()?;
    let [map, queries] = &files[..] else { return Err("usage: polyanya-peer MAP QUERIES".into()) };
    let rows = map.lines().skip_while(|line| *line != "map").skip(1);
    let mesh = Grid(rows.map(str::as_bytes).collect()).mesh()?;
    let numbers: Vec<f32> = queries.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    for query in numbers.chunks(4) {
        let started = Instant::now();
        let path = mesh.path(Vec2::from_slice(query), Vec2::from_slice(&query[2..]));
        let seconds = started.elapsed().as_secs_f64();
        println!("{} {seconds}", path.map_or(f32::NAN, |path| path.length));
    }
    Ok(())
}
