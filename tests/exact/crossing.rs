//! The points that lead a motion from one cell to the next.

use cellgraph_scene::exact::Linear;
use fastrand::Rng;

use crate::arrangements::{cells, decimals, proved_cells, random, row_at, scene};

#[test]
fn there_is_a_crossing_exactly_where_there_is_a_neighbour() {
    let mut rng = Rng::with_seed(7);
    for (dimension, size) in [(1, 9), (2, 2), (2, 1 << 50), (3, 1), (4, 3), (20, 2)] {
        for bounds in [None, Some(["-1", "1.5"])] {
            let scene = scene(
                &random(&mut rng, if dimension < 20 { 7 } else { 4 }, dimension, size),
                bounds,
            );
            let (linear, all) = (Linear::new(&scene).unwrap(), proved_cells(&scene));
            let found = cells(&scene).cells;
            for (index, cell) in found.rows().enumerate() {
                let own = found.text(index);
                assert_eq!(row_at(&scene, &linear.centre(cell).unwrap()).as_ref(), Some(&own));
                for position in 0..own.len() {
                    let mut other = own.clone();
                    let flipped = if found.code(index, position) == 1 { "0" } else { "1" };
                    other.replace_range(position..=position, flipped);
                    let crossing = linear.crossing(cell, position);
                    assert_eq!(crossing.is_some(), all.contains(&other), "{own} to {other}");
                    let Some(point) = crossing else { continue };
                    for kept in (0..own.len()).filter(|&kept| kept != position) {
                        let wanted = found.code(index, kept).cmp(&1).then(1.cmp(&0));
                        assert_eq!(
                            scene.declared[kept].sign_at(&scene.space.exact_variables(&point)),
                            wanted
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn a_narrow_door_is_crossed_in_its_middle() {
    let rows = decimals(&["-5 1 0", "-8 0 1", "-8.000000000002 0 1"]);
    let linear = Linear::new(&scene(&rows, Some(["0", "10"]))).unwrap();
    let before_the_door = linear.cell_of(&[1.0, 8.000000000001]);
    assert_eq!(before_the_door, [0b0100_0000]);
    assert_eq!(linear.crossing(&before_the_door, 0).unwrap(), [5.0, 8.000000000001]);
    assert_eq!(linear.centre(&[0b0010_0000]), None);
}
