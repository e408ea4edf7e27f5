//! Slivers, far places, and arrangements with nothing in general position.

use crate::arrangements::{cells, cells_and_edges, decimals, proved_cells, row_at, scene, whole};

#[test]
fn decimals_mean_what_is_written() {
    // In binary, 0.1 + 0.2 is not 0.3, and a seventh cell would open between the lines.
    let concurrent = decimals(&["-0.1 1 0", "-0.2 0 1", "-0.3 1 1"]);
    assert_eq!(proved_cells(&scene(&concurrent, None)).len(), 6);
}

#[test]
fn a_cell_without_a_float_is_listed_as_thin() {
    let scene = scene(&decimals(&["-0.1 1 0", "-0.2 0 1", "-0.3000000000000000000001 1 1"]), None);
    let found = cells(&scene);
    assert_eq!(found.cells.len(), 7);
    let [thin] = found.thin[..] else { panic!("thin cells: {:?}", found.thin) };
    assert_eq!(found.cells.text(thin), "110");
    assert_eq!(found.points[2 * thin..][..2], [0.1, 0.2]);
    for (index, point) in found.points.chunks(2).enumerate().filter(|&(index, _)| index != thin) {
        assert_eq!(row_at(&scene, point), Some(found.cells.text(index)));
    }
}

#[test]
fn a_cell_with_room_for_a_float_gets_one() {
    let one_float_wide = decimals(&["-1 1 0", "-1.0000000000000004 1 0", "0 1 -1"]);
    let far_thinner_than_long = decimals(&["0 1 0", "-1e-40 1 0", "-5 1 1"]);
    for rows in [one_float_wide, far_thinner_than_long] {
        for bounds in [None, Some(["-9", "9"])] {
            assert_eq!(proved_cells(&scene(&rows, bounds)).len(), 6);
        }
    }
}

#[test]
fn any_scale_and_any_distance_from_the_origin() {
    for (rows, bounds) in [
        (["-1e-200 1 0", "-1e-200 0 1", "-3e-200 1 1"], ["0", "4e-200"]),
        (["-1e100 1 0", "-1e100 0 1", "-3e100 1 1"], ["0", "4e100"]),
        (["-1e12 1 0", "-1e12 0 1", "-2000000000000.01 1 1"], ["999999999999", "1000000000001"]),
    ] {
        for bounds in [None, Some(bounds)] {
            assert_eq!(proved_cells(&scene(&decimals(&rows), bounds)).len(), 7, "{rows:?}");
        }
    }
}

#[test]
fn nearly_parallel_lines_meet_far_away() {
    let rows = decimals(&["0 0 1", "-1 1e-30 1"]);
    assert_eq!(proved_cells(&scene(&rows, None)).len(), 4);
    assert_eq!(proved_cells(&scene(&rows, Some(["-1e20", "1e20"]))).len(), 3);
}

#[test]
fn planes_that_miss_or_only_touch_the_bounds_cut_nothing() {
    let rows = decimals(&["0 1 0", "0 1 1", "2 -1 -1", "-7 0 1", "1 0 0", "-1 0 0"]);
    assert_eq!(Vec::from_iter(proved_cells(&scene(&rows, Some(["0", "1"])))), ["111010"]);
}

#[test]
fn many_lines_in_order_or_through_one_point() {
    let parallel = whole((0..2000).map(|offset| vec![offset, 3, 7]));
    assert_eq!(cells_and_edges(&scene(&parallel, None)), (2001, 2000));
    let pencil = whole((0..500).map(|slope| vec![slope + 1, slope, 1]));
    assert_eq!(cells_and_edges(&scene(&pencil, None)), (1000, 1000));
}

#[test]
fn boxes_in_many_dimensions_are_a_product() {
    let wall = |axis: usize, offset: i64| {
        let mut row = vec![0; 41];
        (row[0], row[axis]) = (offset, 1);
        row
    };
    let rows = whole((1..=6).flat_map(|axis| [wall(6 * axis, -1), wall(6 * axis, 1)]));
    for bounds in [None, Some(["-2", "2"])] {
        assert_eq!(proved_cells(&scene(&rows, bounds)).len(), 3usize.pow(6));
    }
}

#[test]
fn a_long_strip_gets_its_point_where_floats_are_dense() {
    let closing_far_away = decimals(&["0 1 1", "-1 1.000000000000000000000000000001 1"]);
    let found = cells(&scene(&closing_far_away, None));
    assert_eq!((found.cells.len(), found.thin.len()), (4, 1), "only the far wedge has no floats");
    for dimension in [2, 30] {
        let strip = whole([3, 4].map(|offset| (offset..).take(1).chain(1..=dimension).collect()));
        assert_eq!(proved_cells(&scene(&strip, Some(["-1e25", "3e25"]))).len(), 3);
    }
}
