//! Types of the inner crates that are exported as they are. Their examples stand here, where the
//! public API can be named; rustdoc puts each type's own text below its example.

/// What any call fails with.
///
/// ```
/// use cellgraph::{Error, Scene};
///
/// let error = Scene::read("absent.toml").unwrap_err();
/// assert!(matches!(error, Error::Input { file: Some(_), .. }));
/// ```
pub use cellgraph_base::Error;

/// The `place` of an [`Error::Input`].
///
/// ```
/// use cellgraph::{Error, Place, Vectors};
///
/// let error = Vectors::from_words(["011", "01"]).unwrap_err();
/// assert!(matches!(error, Error::Input { place: Some(Place::Row(2)), .. }));
/// ```
pub use cellgraph_base::Place;

/// The observer, the cancel tokens and the time limit of some calls.
///
/// ```
/// use std::time::Duration;
/// use cellgraph::{Engine, Monitor, Vectors};
///
/// let (engine, vectors) = (Engine::new()?, Vectors::from_words(["00", "01", "11"])?);
/// let graph = Monitor::new().time_limit(Duration::from_secs(600)).run(|| engine.graph(&vectors))?;
/// assert_eq!(graph.edges().len(), 2);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_base::monitor::Monitor;

/// What [`Monitor::cancel_token`] takes.
///
/// ```
/// use cellgraph::{CancelToken, Monitor};
///
/// let token = CancelToken::new();
/// let monitor = Monitor::new().cancel_token(&token);
/// std::thread::spawn(move || token.cancel()).join().unwrap();
/// assert!(monitor.check().is_err());
/// ```
pub use cellgraph_base::monitor::CancelToken;

/// What [`Monitor::observer`] takes.
///
/// ```
/// use std::sync::{Arc, Mutex};
/// use cellgraph::{Monitor, Observer, ReadOptions, Rows, Vectors};
///
/// #[derive(Default)]
/// struct Log(Mutex<String>);
///
/// impl Observer for Log {
///     fn warning(&self, message: &str) {
///         self.0.lock().unwrap().push_str(message);
///     }
/// }
///
/// let (log, rows) = (Arc::new(Log::default()), Rows::lines("ACGT\nACG"));
/// Monitor::new().observer(log.clone()).run(|| Vectors::from_rows(rows, &ReadOptions::new()))?;
/// assert!(log.0.lock().unwrap().contains("2 lengths"));
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_base::monitor::Observer;

/// What an [`Observer`] is shown of long work.
///
/// ```
/// use cellgraph::{Observer, Progress};
///
/// struct Timer;
///
/// impl Observer for Timer {
///     fn ended(&self, work: &Progress) {
///         eprintln!("{}: {} in {:?}", work.label(), work.done(), work.elapsed());
///     }
/// }
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_base::progress::Progress;

/// A way to sample a scene.
///
/// ```
/// use cellgraph::{BuildOptions, Coverage, Engine, Input, Sampler, Scene};
///
/// let scene = Input::Scene(Scene::read("examples/three-lines.toml")?);
/// let lines = BuildOptions::new().coverage(Coverage::Random(Sampler::Lines, Some(1000)));
/// assert_eq!(Engine::new()?.build(scene, &lines)?.graph.cells().len(), 7);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_base::vectors::Sampler;

/// The value of `--ties`.
///
/// ```
/// use cellgraph::{Engine, SearchOptions, Ties, Vectors};
///
/// let dictionary = Engine::new()?.dictionary(&Vectors::from_words(["cat", "cut", "cut"])?)?;
/// let options = SearchOptions::new().radius(1).ties(Ties::Count);
/// assert_eq!(dictionary.search(&Vectors::from_words(["cot"])?, &options)?.nearest, [Some(1)]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_host::neighbours::Ties;

/// The value of `--algorithm`.
///
/// ```
/// use cellgraph::{Algorithm, Engine, EngineOptions, Vectors};
///
/// let naive = Engine::with_options(&EngineOptions::new().algorithm(Algorithm::Naive))?;
/// let vectors = Vectors::from_words(["00", "01", "11"])?;
/// assert_eq!(naive.graph(&vectors)?, Engine::new()?.graph(&vectors)?);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_host::backend::Algorithm;

/// The value of `--device`.
///
/// ```
/// use cellgraph::{Device, Engine};
///
/// assert!(matches!(Engine::new()?.device(), Device::Cpu | Device::Cuda));
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_host::backend::Device;

/// An entry of [`devices`](crate::devices).
///
/// ```
/// assert!(cellgraph::devices().iter().any(|it| it.device == "cpu" && it.usable));
/// ```
pub use cellgraph_host::gpu::device::Availability;

/// The outcome of [`check_device`](crate::check_device).
///
/// ```no_run
/// let check = cellgraph::check_device(cellgraph::Device::Cuda)?;
/// assert!(check.agree, "{} differs from the CPU", check.detail);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_host::gpu::check::DeviceCheck;

/// An entry of [`DeviceCheck::kernels`].
///
/// ```no_run
/// let check = cellgraph::check_device(cellgraph::Device::Cuda)?;
/// for suspect in check.kernels.iter().filter(|it| it.agrees == Some(false)) {
///     println!("{}", suspect.kernel);
/// }
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_host::gpu::check::KernelCheck;

/// An entry of [`DeviceCheck::checks`].
///
/// ```no_run
/// let check = cellgraph::check_device(cellgraph::Device::Cuda)?;
/// for case in check.checks {
///     println!("{}: {}", case.name, case.failure.as_deref().unwrap_or("ok"));
/// }
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_host::gpu::check::CaseCheck;

/// The value of [`Plan::status`](crate::Plan::status).
///
/// ```
/// use cellgraph::{Engine, PlanOptions, Scene, Status};
///
/// let scene = Scene::read("examples/warehouse.toml")?;
/// let plan = Engine::new()?.plan(&scene, &PlanOptions::new().goal(&[13.6, 6.4]))?;
/// assert_eq!((plan.status(), plan.obstacle()), (Status::GoalBlocked, Some("tank")));
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_planner::Status;

/// The value of [`Plan::method`](crate::Plan::method).
///
/// ```
/// use cellgraph::{Engine, Method, PlanOptions, Scene};
///
/// let scene = Scene::read("examples/warehouse.toml")?;
/// assert_eq!(Engine::new()?.plan(&scene, &PlanOptions::new())?.method(), Method::Cells);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_planner::Method;

/// The outcome of [`Scene::check`](crate::Scene::check).
///
/// ```
/// let scene = cellgraph::Scene::read("examples/warehouse.toml")?;
/// let verdict = scene.check(&[[1.0, 1.0], [4.0, 1.0]])?;
/// assert!(verdict.collision.is_none() && !verdict.joins_ends);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_scene::motion::Verdict;

/// The value of [`Verdict::collision`].
///
/// ```
/// let scene = cellgraph::Scene::read("examples/warehouse.toml")?;
/// let hit = scene.check(&[[3.0, 4.5], [6.0, 4.5]])?.collision.unwrap();
/// assert_eq!((hit.segment, hit.obstacle.as_str()), (0, "bay"));
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub use cellgraph_scene::motion::Collision;
