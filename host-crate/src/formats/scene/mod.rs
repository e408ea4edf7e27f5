//! Scene files: TOML and JSON.
