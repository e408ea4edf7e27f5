//! Pictures of scenes and paths, as SVG.
