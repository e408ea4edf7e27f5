//! Options that choose the algorithm and the device.

use cellgraph_host::engine::{Algorithm, Device, Options, start_shared_pool};
use cellgraph_host::{Engine, Result};
use clap::{Args, ValueEnum};

#[derive(Args)]
#[command(next_help_heading = "Engine (the result is the same for all of these)")]
pub struct EngineArguments {
    /// How to find the edges
    #[arg(long, value_enum, default_value_t)]
    algorithm: AlgorithmName,
    /// Pivots for `heuristic` [default: 3 on the CPU, 5 on a GPU]
    #[arg(long, value_name = "H")]
    pivots: Option<usize>,
    /// Bits in one digit of the trie, 1 to 8
    #[arg(long, value_name = "R", default_value_t = Options::default().radix_bits)]
    radix_bits: u32,
    /// Where to run; `auto` is a GPU where there is one, else the CPU
    #[arg(long, value_enum, default_value_t)]
    device: DeviceName,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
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

#[derive(Clone, Copy, Default, ValueEnum)]
enum AlgorithmName {
    #[default]
    Auto,
    Naive,
    Heuristic,
    Tree,
    Split,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum DeviceName {
    #[default]
    Auto,
    Cpu,
    Cuda,
    Emulator,
}

impl EngineArguments {
    pub fn options(&self) -> Options {
        let Self { pivots, radix_bits, threads, block_size, grid_size, device_memory, .. } = *self;
        let algorithm = match self.algorithm {
            AlgorithmName::Naive => Algorithm::Naive,
            AlgorithmName::Heuristic => Algorithm::Heuristic,
            AlgorithmName::Tree => Algorithm::Tree,
            AlgorithmName::Auto | AlgorithmName::Split => Algorithm::Split,
        };
        let device = match self.device {
            DeviceName::Auto => Device::Auto,
            DeviceName::Cpu => Device::Cpu,
            DeviceName::Cuda => Device::Cuda,
            DeviceName::Emulator => Device::Emulator,
        };
        Options {
            algorithm,
            device,
            pivots,
            radix_bits,
            threads,
            block_size,
            grid_size,
            device_memory,
        }
    }

    /// Starts the engine. `--threads` holds for the whole process, reading and writing included.
    pub fn start(&self) -> Result<Engine> {
        let options = self.options();
        options.check()?;
        start_shared_pool(options.threads)?;
        Engine::new(Options { threads: None, ..options }, crate::PTX)
    }
}

/// `K` and `KiB` are 1024 bytes, `KB` is 1000, and so on up to terabytes.
fn parse_size(text: &str) -> Result<u64, String> {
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
