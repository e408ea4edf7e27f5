//! A library user hears warnings and progress, and can stop the work.

use std::sync::{Arc, Mutex};

use cellgraph::*;

use crate::common::{Folder, example};

/// Notes what it hears, and cancels at the first progress of the work with a label.
#[derive(Default)]
struct Listener {
    heard: Mutex<Vec<String>>,
    stop_at: &'static str,
    token: CancelToken,
}

impl Observer for Listener {
    fn warning(&self, message: &str) {
        self.heard.lock().unwrap().push(message.to_owned());
    }

    fn advanced(&self, work: &Progress) {
        if work.label() == self.stop_at {
            self.token.cancel();
        }
    }
}

fn noise(rows: usize) -> Vectors {
    let mut random = fastrand::Rng::with_seed(1);
    Vectors::from_packed((0..3 * rows).map(|_| random.u8(..)).collect(), 24).unwrap()
}

fn engine(options: EngineOptions) -> Engine {
    Engine::with_options(&options.threads(2)).unwrap()
}

#[test]
fn warnings_reach_the_observer_of_the_call_alone() {
    let (folder, listener) = (Folder::new(), Arc::new(Listener::default()));
    let file = folder.write("mixed.txt", "ACGT\nacgt\nACGA\n");
    let read = || Vectors::read(&file, &ReadOptions::new()).unwrap();
    Monitor::new().observer(listener.clone()).run(|| Monitor::new().run(read));
    read();
    assert!(matches!(&listener.heard.lock().unwrap()[..], [only] if only.contains("case")));
}

#[test]
fn every_stage_stops_when_it_is_cancelled() {
    let on = |algorithm, device| engine(EngineOptions::new().algorithm(algorithm).device(device));
    let cpu = on(Algorithm::Split, Device::Cpu);
    let lines = Scene::read(example("three-lines.toml")).unwrap();
    let closed = Scene::parse(
        "space = 'euclidean'\nbounds = [[0, 1], [0, 1], [0, 1], [0, 1]]\nstart = [0, 0, 0, 0]\n\
         goal = [1, 1, 1, 1]\nobstacle = [{ ball = { center = [0.5, 0.5, 0.5, 0.5], radius = 0.9 } }]",
    );
    let endless = PlanOptions::new().time_limit(std::time::Duration::MAX);
    let build =
        |coverage| cpu.build(Input::Scene(lines.clone()), &BuildOptions::new().coverage(coverage));
    let cases: [(&str, &dyn Fn() -> Result<()>); 6] = [
        ("sorting", &|| cpu.graph(&noise(200_000)).map(drop)),
        ("finding edges", &|| on(Algorithm::Naive, Device::Cpu).graph(&noise(100_000)).map(drop)),
        ("finding cells", &|| on(Algorithm::Split, Device::Emulator).graph(&noise(500)).map(drop)),
        ("sampling", &|| build(Coverage::Random(Sampler::Uniform, Some(4_000_000_000))).map(drop)),
        ("finding cells", &|| build(Coverage::Exact).map(drop)),
        ("planning, walks", &|| cpu.plan(closed.as_ref().unwrap(), &endless).map(drop)),
    ];
    for (stop_at, work) in cases {
        let listener = Arc::new(Listener { stop_at, ..Listener::default() });
        let outcome = Monitor::new().cancel_token(&listener.token).observer(listener).run(work);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{stop_at}: {outcome:?}");
    }
    assert_eq!(build(Coverage::Exact).unwrap().graph.cells().len(), 7);
}

#[test]
fn a_file_may_change_once_it_is_read() {
    let (folder, vectors) = (Folder::new(), noise(100_000));
    let mut outputs = Outputs::new();
    outputs.add(Content::Cells, folder.path("cells.npy")).unwrap();
    let built =
        engine(EngineOptions::new()).build(Input::Vectors(vectors), &BuildOptions::new()).unwrap();
    outputs.save_build(&built).unwrap();
    let read = Vectors::read(folder.path("cells.npy"), &ReadOptions::new().bits(24)).unwrap();
    folder.write("cells.npy", "");
    assert_eq!(&read, built.graph.cells());
}
