//! Options that choose the algorithm and the device.

use cellgraph::{Algorithm, Device, Engine, EngineOptions, Result};
use clap::Args;

use super::{With, one_of};

#[derive(Args)]
#[command(next_help_heading = "Engine (the result is the same for all of these)")]
pub struct EngineArguments {
    /// How to find the edges
    #[arg(long, default_value = "auto", value_parser = one_of(&ALGORITHMS))]
    pub algorithm: Algorithm,
    /// Pivots for `heuristic` [default: 3 on the CPU, 5 on a GPU]
    #[arg(long, value_name = "H")]
    pivots: Option<usize>,
    /// Bits in one digit of the trie, 1 to 8
    #[arg(long, value_name = "R", default_value_t = 8)]
    radix_bits: u32,
    /// Where to run; `auto` gives large inputs to a GPU where there is one
    #[arg(long, default_value = "auto", value_parser = one_of(&DEVICES))]
    device: Device,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// GPU threads in a block, a multiple of 32
    #[arg(long, value_name = "N")]
    block_size: Option<u32>,
    /// GPU blocks in a grid
    #[arg(long, value_name = "N")]
    grid_size: Option<u32>,
    /// The most device memory to use, such as 512MiB or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    device_memory: Option<u64>,
}

pub const ALGORITHMS: [(&str, Algorithm); 5] = [
    ("auto", Algorithm::Split),
    ("naive", Algorithm::Naive),
    ("heuristic", Algorithm::Heuristic),
    ("tree", Algorithm::Tree),
    ("split", Algorithm::Split),
];
pub const DEVICES: [(&str, Device); 4] = [
    ("auto", Device::Auto),
    ("cpu", Device::Cpu),
    ("cuda", Device::Cuda),
    ("emulator", Device::Emulator),
];

impl EngineArguments {
    /// All but the threads.
    pub fn options(&self) -> EngineOptions {
        EngineOptions::new()
            .algorithm(self.algorithm)
            .device(self.device)
            .radix_bits(self.radix_bits)
            .with(self.pivots, EngineOptions::pivots)
            .with(self.block_size, EngineOptions::block_size)
            .with(self.grid_size, EngineOptions::grid_size)
            .with(self.device_memory, EngineOptions::device_memory)
    }

    /// Starts the engine. `--threads` holds for the whole process, reading and writing included.
    pub fn start(&self) -> Result<Engine> {
        cellgraph::process::start_threads(self.threads)?;
        Engine::with_options(&self.options())
    }
}

/// `K` and `KiB` are 1024 bytes, `KB` is 1000, and so on up to terabytes.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text.as_bytes()[number.len()..] {
        [] | b"b" => Some(1.0),
        [prefix, suffix @ ..] => {
            b"kmgt".iter().position(|known| known == prefix).and_then(|power| {
                let base: f64 = match suffix {
                    b"" | b"i" | b"ib" => 1024.0,
                    b"b" => 1000.0,
                    _ => return None,
                };
                Some(base.powi(power as i32 + 1))
            })
        }
    };
    match (number.trim().parse::<f64>(), unit) {
        (Ok(number), Some(unit)) if number * unit >= 1.0 => Ok((number * unit) as u64),
        _ => Err("expected a size above zero, such as 1048576, 512MiB or 2G".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        let sizes = [
            ("4096", 4096),
            ("1MiB", 1 << 20),
            ("1m", 1 << 20),
            ("1.5 GiB", 3 << 29),
            ("2MB", 2_000_000),
        ];
        for (text, bytes) in sizes {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "0", "-1M", "MiB", "1 parsec", "1Mx", "nan", "1é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
