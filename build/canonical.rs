//! Makes the compiler's PTX the same on every machine.
//!
//! The order of the kernels, and so the numbers in their labels, follows symbol hashes that
//! depend on where rust-src is installed.

use crate::Result;

const ENTRY: &str = ".visible .entry ";

/// Tells the driver's compiler to use no more registers than the largest block can have. Without
/// the second line it would spill registers to fit two such blocks.
pub const BLOCK_BOUND: &str = ".maxntid 1024, 1, 1\n.minnctapersm 1";
/// The kernel whose `MAX_BLOCK` is 512.
const NARROW: &str = "ScreenStates(";

/// Drops comments, bounds each kernel's block, and sorts the declarations and the kernels by name.
pub fn rewrite(ptx: &str) -> Result<String> {
    let (mut header, mut declarations, mut kernels) =
        (Vec::new(), Vec::new(), Vec::<String>::new());
    let mut in_kernel = false;
    for line in ptx.lines() {
        let line = line.split("//").next().unwrap_or_default().trim_end();
        if line.is_empty() {
            continue;
        }
        if line.contains(".func") {
            let advice = "make it #[inline(always)], or avoid what needs a library routine";
            return Err(format!("a kernel calls a function ({advice}): {line}").into());
        }
        if line.starts_with(ENTRY) {
            kernels.push("\n".into());
            in_kernel = true;
        }
        match kernels.last_mut() {
            Some(kernel) if in_kernel => {
                kernel.push_str(&without_function_number(line));
                kernel.push('\n');
                if line == ")" {
                    let threads = if kernel.contains(NARROW) { "512" } else { "1024" };
                    kernel.push_str(&(BLOCK_BOUND.replace("1024", threads) + "\n"));
                }
                in_kernel = line != "}";
            }
            _ if [".version", ".target", ".address_size"]
                .iter()
                .any(|key| line.starts_with(key)) =>
            {
                header.push(format!("{line}\n"));
            }
            _ => declarations.push(format!("{}\n", line.trim_start())),
        }
    }
    declarations.sort();
    kernels.sort();
    Ok([header, declarations, kernels].concat().concat())
}

/// `$L__BB12_3` becomes `$L__BB_3`. Labels and local arrays are private to their kernel.
fn without_function_number(line: &str) -> String {
    for prefix in ["$L__BB", "__local_depot"] {
        if let Some((before, after)) = line.split_once(prefix) {
            return format!(
                "{before}{prefix}{}",
                after.trim_start_matches(|c: char| c.is_ascii_digit())
            );
        }
    }
    line.into()
}
