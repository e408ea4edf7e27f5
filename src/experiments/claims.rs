//! The paper's findings, each beside what this run can say about it.

use super::sweeps::{BY_THREAD, SEQUENTIAL, parallel_label};
use super::{Claim, Experiment, Point};
use cellgraph_host::backend::Device;

fn last(experiment: &Experiment, subject: &str, runner: &str) -> Option<Point> {
    let mut series = experiment.series.iter();
    series.find(|it| it.subject == subject && it.runner == runner)?.points.last().copied()
}

/// The subject and the `x` of the lowest value that a runner has.
fn best<'a>(experiment: &'a Experiment, runner: &str) -> Option<(&'a str, usize)> {
    let series = experiment.series.iter().filter(|series| series.runner == runner);
    let points = series.flat_map(|series| series.points.iter().map(|it| (&*series.subject, it)));
    points.min_by(|a, b| a.1.value.total_cmp(&b.1.value)).map(|(subject, it)| (subject, it.x))
}

pub fn weigh(experiments: &[Experiment; 5], device: Device) -> Vec<Claim> {
    let [launch, pivots, stages, vectors, _] = experiments;
    let parallel = parallel_label(device);
    let is_counted = device == Device::Emulator;
    let about_gpu = |paper, finding: Option<String>| Claim {
        paper,
        measured: device == Device::Cuda,
        here: match (device, finding) {
            (_, None) => "it needs --device cuda".to_owned(),
            (Device::Cuda, Some(finding)) => finding,
            (Device::Emulator, Some(finding)) => {
                format!("it needs a GPU. In instructions, {finding}")
            }
            (_, Some(finding)) => format!("it needs a GPU. On this CPU, {finding}"),
        },
    };
    let speed_up = || {
        let alone = last(vectors, "tree", if is_counted { BY_THREAD } else { SEQUENTIAL })?;
        let ratio = alone.value / last(vectors, "tree", parallel)?.value;
        Some(match is_counted {
            true => format!("a warp keeps {ratio:.1} of its 32 lanes busy at {} vectors", alone.x),
            false => format!("parallel tree is {ratio:.1} times as fast at {} vectors", alone.x),
        })
    };
    let shares = || {
        let [sort, build, search] =
            ["sort", "build", "search"].map(|it| last(stages, it, parallel));
        let parts = [sort?.value, build?.value, search?.value];
        let [a, b, c] = parts.map(|part| 100.0 * part / parts.iter().sum::<f64>());
        Some(format!("sort takes {a:.0}%, build {b:.0}% and search {c:.0}% at {} vectors", sort?.x))
    };
    let best_pivots = |runner| best(pivots, runner).map(|(_, count)| format!("{count} is best"));
    let best_launch = best(launch, parallel).filter(|_| device != Device::Cpu);
    vec![
        about_gpu("On the GPU, tree is over 100 times as fast as sequential tree.", speed_up()),
        about_gpu(
            "Sorting takes at most 30% of its time, and building more than searching.",
            shares(),
        ),
        about_gpu(
            "It is fastest with 4096 blocks of 32 threads.",
            best_launch.map(|(grid, block)| format!("{grid} of {block} threads are best")),
        ),
        about_gpu(
            "The best number of pivots is 5 on the GPU.",
            best_pivots(parallel).filter(|_| device != Device::Cpu),
        ),
        Claim {
            paper: "The best number of pivots is 3 on one CPU thread.",
            measured: !is_counted,
            here: best_pivots(SEQUENTIAL).unwrap_or_else(|| "it needs --device cpu".to_owned()),
        },
    ]
}
