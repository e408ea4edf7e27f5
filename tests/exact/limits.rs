//! What is refused, and when the work stops.

use cellgraph_base::monitor;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use cellgraph::{CancelToken, Monitor, Observer, Progress};
use cellgraph_base::Error;
use cellgraph_formats as formats;
use cellgraph_scene::exact::{self, Linear};
use fastrand::Rng;

use crate::arrangements::{random, scene, whole};

fn refusal(text: &str) -> String {
    let scene = formats::scene::parse(text, Path::new("scene.toml")).unwrap();
    let error = exact::cells(&scene).unwrap_err();
    assert!(matches!(error, Error::Input { .. }));
    error.to_string()
}

#[test]
fn a_curved_constraint_is_refused_by_name() {
    let message = refusal(
        "space = 'euclidean'\nbounds = [[0, 1], [0, 1]]\n\
         [constraints]\nflat = 'x >= 0.5'\ndisc = 'x*x + y*y <= 1'",
    );
    assert!(message.starts_with("scene.toml: constraint `disc`: "), "{message}");
}

#[test]
fn a_rotation_scene_is_refused() {
    let message = refusal("space = 'rotation'\n[constraints]\nup = 'r33 >= 0'");
    assert!(message.contains("rotation scene"), "{message}");
}

#[test]
fn a_passed_deadline_gives_no_cells() {
    let scene = scene(&random(&mut Rng::with_seed(8), 20, 3, 99), None);
    assert!(monitor::within(Duration::ZERO, || exact::cells(&scene)).unwrap().is_none());
}

/// Each has more than 10^11 cells, so the test ends only if they are not counted one by one.
#[test]
fn a_hopeless_arrangement_is_refused_beforehand() {
    let mut rng = Rng::with_seed(9);
    let unit = |axis| (0..=40).map(|column| i64::from(column == axis)).collect();
    for (rows, bounds) in [
        (random(&mut rng, 3000, 4, 1 << 50), None),
        (random(&mut rng, 300, 7, 1), None),
        (random(&mut rng, 60, 50, 9), None),
        (random(&mut rng, 80, 12, 9), Some(["-99", "99"])),
        (whole((1..=40).map(unit)), Some(["-1", "1"])),
    ] {
        let outcome = Linear::new(&scene(&rows, bounds)).unwrap().cells_within(1 << 34);
        let Err(Error::Memory(message)) = outcome else { panic!("{outcome:?}") };
        assert!(message.contains("too many cells") && message.contains("16.00 GiB"), "{message}");
    }
}

#[test]
fn what_fits_is_not_refused() {
    // In general position these would make 166,751 cells.
    let planes = whole((0..100).map(|index| vec![0, 1, index, index * index]));
    let linear = Linear::new(&scene(&planes, None)).unwrap();
    assert_eq!(linear.cells_within(2 << 20).unwrap().cells.len(), 100 * 99 + 2);
    assert!(matches!(linear.cells_within(3 << 19), Err(Error::Memory(_))));
}

#[test]
fn long_work_reports_progress_and_can_be_cancelled() {
    struct CancelOnProgress(CancelToken);
    impl Observer for CancelOnProgress {
        fn advanced(&self, work: &Progress) {
            if work.label() == "finding cells" && work.done() > 20 {
                self.0.cancel();
            }
        }
    }
    let scene = scene(&random(&mut Rng::with_seed(10), 21, 200, 1 << 40), Some(["-1", "1"]));
    let (linear, token) = (Linear::new(&scene).unwrap(), CancelToken::new());
    let watched = Monitor::new().observer(Arc::new(CancelOnProgress(token.clone())));
    watched.cancel_token(&token).run(|| {
        assert!(linear.centre(&[0; 3]).is_some());
        assert!(matches!(linear.cells_within(1 << 40), Err(Error::Cancelled)));
        assert_eq!(linear.centre(&[0; 3]), None);
    });
}
