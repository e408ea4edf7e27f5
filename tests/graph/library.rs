//! The public API, as a program outside the workspace sees it.

use cellgraph::*;

use crate::common::{Folder, example};

fn engines() -> [Engine; 2] {
    [Device::Cpu, Device::Emulator]
        .map(|device| Engine::with_options(&EngineOptions::new().device(device)).unwrap())
}

fn place_of<T: std::fmt::Debug>(result: Result<T>) -> Option<Place> {
    match result {
        Err(Error::Input { place, .. }) => place,
        other => panic!("not an input error: {other:?}"),
    }
}

#[test]
fn the_three_ways_to_give_bits_agree() {
    let packed = Vectors::from_packed(vec![0b1010_0000, 0b0110_0000], 3).unwrap();
    assert_eq!(Vectors::from_words(["101", "011"]).unwrap(), packed);
    assert_eq!(Vectors::from_bits([[true, false, true], [false, true, true]]).unwrap(), packed);
    assert_eq!(packed.packed(), Some(&[0b1010_0000, 0b0110_0000][..]));
    assert_eq!(Vectors::from_words(["ab"]).unwrap().packed(), None);
}

#[test]
fn bad_vectors_are_typed_errors_with_their_row() {
    assert_eq!(place_of(Vectors::from_words(["101", "011", "01"])), Some(Place::Row(3)));
    assert_eq!(place_of(Vectors::from_words([""])), Some(Place::Row(1)));
    assert_eq!(place_of(Vectors::from_packed(vec![0x80, 0x81], 3)), Some(Place::Row(2)));
    assert_eq!(place_of(Vectors::from_packed(vec![0; 3], 16)), None);
    assert_eq!(place_of(Vectors::from_packed(vec![0; 3], 0)), None);
    assert_eq!(place_of(Vectors::from_words(('\u{100}'..='\u{200}').map(String::from))), None);
    assert_eq!(place_of(Engine::with_options(&EngineOptions::new().radix_bits(9))), None);
}

#[test]
fn words_to_graph_route_and_components() {
    for engine in engines() {
        let words =
            Vectors::from_words(["cold", "cord", "card", "ward", "warm", "cold", "fish"]).unwrap();
        let Built { graph, labels, .. } =
            engine.build(Input::Vectors(words), &BuildOptions::new().labels(true)).unwrap();
        assert_eq!(labels, [1, 2, 0, 4, 5, 1, 3]);
        assert_eq!(graph.edges(), [[0, 2], [0, 4], [1, 2], [4, 5]]);
        assert_eq!(graph.position([1, 2]), 2);
        assert_eq!(
            ["warm", "worm", "wax?", "war"].map(|word| graph.find(word)),
            [Some(5), None, None, None]
        );
        assert_eq!(engine.route(&graph, 1, 5).unwrap(), Some(vec![1, 2, 0, 4, 5]));
        assert_eq!(engine.route(&graph, 1, 3).unwrap(), None);
        assert_eq!(place_of(engine.route(&graph, 1, 6)), None);
        assert_eq!(engine.components(&graph).unwrap(), [0, 0, 0, 3, 0, 0]);
    }
}

#[test]
fn queries_may_have_another_alphabet_but_not_another_length() {
    for engine in engines() {
        let dictionary =
            engine.dictionary(&Vectors::from_words(["GT", "AA", "1A", "01"]).unwrap()).unwrap();
        let ask = |words: &[&str]| dictionary.look_up(&Vectors::from_words(words).unwrap());
        assert_eq!(ask(&["GT", "TG", "NN", "AA"]).unwrap(), [Some(3), None, None, Some(2)]);
        assert_eq!(ask(&["01", "10"]).unwrap(), [Some(0), None]);
        assert_eq!(ask(&[]).unwrap(), []);
        assert_eq!(place_of(ask(&["GTA"])), None);
    }
}

#[test]
fn a_scene_s_graph_is_saved_opened_and_planned_in() {
    let (folder, engine) = (Folder::new(), Engine::new().unwrap());
    let scene = Scene::read(example("three-lines.toml")).unwrap();
    let [complete, sampled] =
        [Coverage::Exact, Coverage::Random(Sampler::Lines, Some(500))].map(|it| {
            engine
                .build(Input::Scene(scene.clone()), &BuildOptions::new().coverage(it))
                .unwrap()
                .graph
        });
    assert_eq!((complete.cells().len(), complete.edges().len()), (7, 9));
    assert_eq!((sampled.cells(), sampled.edges()), (complete.cells(), complete.edges()));
    assert!(complete.is_complete() && !sampled.is_complete());
    assert_eq!([6, 7].map(|cell| sampled.state(cell).map(<[f64]>::len)), [Some(2), None]);

    complete.save(folder.path("graph.npz")).unwrap();
    let opened = Graph::open(folder.path("graph.npz")).unwrap();
    assert_eq!(opened, complete);
    let plan = engine.plan(&scene, &PlanOptions::new().graph(&opened).goal(&[1.0, 8.0])).unwrap();
    assert_eq!((plan.status(), plan.path().last()), (Status::Solved, Some(&vec![1.0, 8.0])));
    assert_eq!(scene.check(plan.path()).unwrap().collision, None);
}
