//! cddlib's `.ine` files.
