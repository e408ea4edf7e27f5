//! A program written against release 0.1, and graphs that it saved. Add to this; never change it.

use std::fmt::Debug;
use std::time::Duration;

use cellgraph::{
    Algorithm, Collision, Device, Dictionary, Engine, EngineOptions, Error, Graph, Place, Plan,
    PlanOptions, ReadOptions, Result, Sampler, Scene, Status, Vectors, Verdict,
};

use crate::common::{Folder, example};

fn is_shared<T: Debug + Send + Sync + Unpin + 'static>() {}
fn is_value<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
fn is_plain<T: Clone + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}

#[test]
fn vectors_graphs_and_dictionaries() -> Result<()> {
    is_shared::<(Dictionary, Error)>();
    is_value::<(Engine, EngineOptions, Graph, Plan, PlanOptions, ReadOptions, Scene, Vectors)>();
    is_plain::<(Scene, EngineOptions, ReadOptions, Verdict, Place)>();
    let options = EngineOptions::default().algorithm(Algorithm::Heuristic).device(Device::Cpu);
    let options = options.threads(2).pivots(1).radix_bits(4).block_size(64).grid_size(8);
    let engine: Engine = Engine::with_options(&options.device_memory(1 << 20))?;
    assert_eq!(
        (engine.device().to_string(), Algorithm::default()),
        ("cpu".into(), Algorithm::Split)
    );
    assert_ne!(Engine::new()?.device(), Device::Auto);

    let vectors = Vectors::from_words(["11", "10", "00", "11"])?;
    assert_eq!(vectors, Vectors::from_packed(vec![0xc0, 0x80, 0, 0xc0], 2)?);
    assert_eq!(Vectors::from_bits([[true, false]])?.packed(), Some(&[0x80][..]));
    assert_eq!(
        (vectors.len(), vectors.length(), vectors.is_empty(), vectors.word(1)),
        (4, 2, false, "10".into())
    );
    let (graph, labels): (Graph, Vec<u32>) = engine.graph_with_labels(&vectors)?;
    assert_eq!((&graph, labels), (&engine.graph(&vectors)?, vec![2, 1, 0, 2]));
    assert_eq!(
        (graph.edges(), graph.position([1, 2]), graph.find("10")),
        (&[[0, 1], [1, 2]][..], 1, Some(1))
    );
    assert_eq!(
        (engine.components(&graph)?, engine.route(&graph, 0, 2)?),
        (vec![0; 3], Some(vec![0, 1, 2]))
    );
    let dictionary: Dictionary = engine.dictionary(&vectors)?;
    assert_eq!(dictionary.words(), graph.cells());
    assert_eq!(dictionary.look_up(&Vectors::from_words(["01", "11"])?)?, [None, Some(2)]);

    let folder = Folder::new();
    graph.save(folder.path("graph.npz"))?;
    assert_eq!(Graph::open(folder.path("graph.npz"))?, graph);
    let options = ReadOptions::default().bits(2).little_bit_order(false).symbols(false);
    let options = options.column("v").header(true).keep_case(true);
    assert_eq!(
        Vectors::read(folder.write("a.csv", "n,v\na,11\nb,10\nc,0\nd,11\n"), &options)?,
        vectors
    );
    let error = Vectors::read(folder.write("b.txt", "01\n011\n"), &ReadOptions::new()).unwrap_err();
    assert!(matches!(error, Error::Input { file: Some(_), place: Some(Place::Line(2)), .. }));
    Ok(())
}

#[test]
fn scenes_and_plans() -> Result<()> {
    let (engine, scene) = (Engine::new()?, Scene::read(example("three-lines.toml"))?);
    let names: Vec<String> = scene.constraints().unwrap();
    let complete = engine.complete_graph(&scene)?;
    assert_eq!(
        (names.len(), complete.is_complete(), complete.state(0).map(<[f64]>::len)),
        (3, true, Some(2))
    );
    let sampler = match Sampler::default() {
        Sampler::Uniform | Sampler::Lines => Sampler::Lines,
    };
    assert_eq!(engine.sampled_graph(&scene, sampler, 1000, 1)?.cells(), complete.cells());

    let scene = Scene::parse(
        "space = 'euclidean'\nbounds = [[0, 4], [0, 4]]\n[[obstacle]]\nname = 'post'\nbox = { min = [1, 1], max = [3, 3] }",
    )?;
    let options = PlanOptions::default().start(&[0.0, 2.0]).goal(&[4.0, 2.0]).seed(1);
    let options =
        options.time_limit(Duration::from_secs(600)).graph(&engine.complete_graph(&scene)?);
    let plan: Plan = engine.plan(&scene, &options)?;
    let path: &[Vec<f64>] = plan.path();
    let Verdict { length, collision, joins_ends, .. } = scene.check(path)?;
    assert_eq!(
        (plan.status(), plan.length(), collision, joins_ends),
        (Status::Solved, Some(length), None, true)
    );
    let Collision { segment, fraction, state, obstacle, .. } =
        scene.check(&[[0.0, 2.0], [4.0, 2.0]])?.collision.unwrap();
    assert_eq!((segment, fraction, state, obstacle), (0, 0.25, vec![1.0, 2.0], "post".to_owned()));
    let others = [Status::NoPath, Status::NotFound, Status::StartBlocked, Status::GoalBlocked];
    assert_eq!(
        others.map(|status| status.to_string()),
        ["no-path", "not-found", "start-blocked", "goal-blocked"]
    );
    Ok(())
}

#[test]
fn the_saved_graph_of_each_example_still_belongs_to_it() {
    for name in ["three-lines", "warehouse", "sofa", "drone", "spacecraft", "lever"] {
        let graph = example(&format!("../tests/formats/version-1/examples/{name}.npz"));
        let scene = example(&format!("{name}.toml"));
        Folder::new().run(&["plan", &scene, "--graph", &graph, "--time-limit", "600"]).exits(0);
    }
}
