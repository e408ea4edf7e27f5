//! The cell graph of a few bit vectors, and a shortest route in it.

use cellgraph::{Engine, Vectors};

fn main() -> cellgraph::Result<()> {
    let engine = Engine::new()?;
    let vectors = Vectors::from_words(["0000", "0001", "0011", "0001", "1011", "1100"])?;
    let graph = engine.graph(&vectors)?;
    let word = |cell: u32| graph.cells().word(cell as usize);

    for &[u, v] in graph.edges() {
        println!("{} - {} differ at position {}", word(u), word(v), graph.position([u, v]));
    }
    if let (Some(from), Some(to)) = (graph.find("0000"), graph.find("1011"))
        && let Some(route) = engine.route(&graph, from, to)?
    {
        println!("route: {}", route.into_iter().map(word).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
