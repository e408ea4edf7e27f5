//! Matches sequencing reads to barcodes.

use cellgraph::{Engine, Vectors};

fn main() -> cellgraph::Result<()> {
    let barcodes = Vectors::from_words(["GATTACA", "CATTAGA", "TTAGGCA"])?;
    let dictionary = Engine::new()?.dictionary(&barcodes)?;

    let reads = ["TTAGGCA", "GATTNCA", "GATTACA"];
    for (read, number) in reads.iter().zip(dictionary.look_up(&Vectors::from_words(reads)?)?) {
        match number {
            Some(number) => println!("{read} is barcode {number}"),
            None => println!("{read} is no barcode"),
        }
    }
    Ok(())
}
