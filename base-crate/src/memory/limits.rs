//! How much memory this process may take, and what says so.
//!
//! Once the control groups are found, nothing here allocates: the figures must still be had after
//! an allocation has failed.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use indicatif::BinaryBytes;

use crate::system::{self, Resource};

static GROUPS: OnceLock<Vec<Group>> = OnceLock::new();
/// The limit on data, if it is that of a control group.
static ADOPTED: OnceLock<u64> = OnceLock::new();

const OF_GROUP: &str = "the limit of the control group";

/// One limit, in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    /// For a message.
    pub name: &'static str,
    pub size: u64,
    pub free: u64,
}

/// The limit that leaves the least. `None` where the system tells of none.
pub fn tightest() -> Option<Limit> {
    groups();
    tightest_known()
}

/// As [`tightest`], without the control groups if those are yet to be found.
pub fn tightest_known() -> Option<Limit> {
    let groups = GROUPS.get().and_then(tightest_group);
    [machine(), tightest_of_process(), groups].into_iter().flatten().min_by_key(|limit| limit.free)
}

/// Of those that count memory when it is reserved, and not when it is first written.
pub fn tightest_of_process() -> Option<Limit> {
    let kinds = [
        (Resource::AddressSpace, "VmSize:", "the limit on the address space (ulimit -v)"),
        (Resource::Data, "VmData:", "the limit on data (ulimit -d)"),
    ];
    let limits = kinds.into_iter().filter_map(|(resource, used, name)| {
        let size = system::limit_on(resource)?;
        let name = if ADOPTED.get() == Some(&size) { OF_GROUP } else { name };
        let [used] = fields("/proc/self/status", [used]);
        Some(Limit { name, size, free: size.saturating_sub(used.unwrap_or(0) * 1024) })
    });
    limits.min_by_key(|limit| limit.free)
}

/// Lowers the limit on data to what the groups leave, where they would kill and not swap.
pub fn adopt(groups: &[Group]) {
    let Some(group) = tightest_group(groups.iter().filter(|group| !group.can_swap)) else { return };
    // The rest is for the program's code, and for what the system keeps of a process.
    let size = (group.free + written()).saturating_sub(group.size / 32);
    if system::limit_on(Resource::Data).is_none_or(|limit| size < limit) {
        ADOPTED.get_or_init(|| size);
        system::limit_data(size);
    }
}

/// Whether `ulimit` bounds the memory.
pub fn has_process_limit() -> bool {
    tightest_of_process().is_some()
}

fn machine() -> Option<Limit> {
    let [size, free] = system::machine_memory().or_else(|| {
        let [total, free, swap, free_swap] =
            fields("/proc/meminfo", ["MemTotal:", "MemAvailable:", "SwapTotal:", "SwapFree:"]);
        Some([total? + swap.unwrap_or(0), free? + free_swap.unwrap_or(0)].map(|size| size * 1024))
    })?;
    Some(Limit { name: "the machine's memory", size, free })
}

/// The memory that this process has written to, and that no file holds.
fn written() -> u64 {
    fields("/proc/self/status", ["RssAnon:"])[0].unwrap_or(0) * 1024
}

/// A control group that limits this process.
#[derive(Debug)]
pub struct Group {
    size: u64,
    statistics: PathBuf,
    /// File pages count as used but can be given back, so only these kinds are taken off.
    held: [&'static str; 3],
    /// Whether the system would swap at the limit, and not kill.
    can_swap: bool,
}

pub fn groups() -> &'static [Group] {
    GROUPS.get_or_init(|| {
        let own = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let has_swap = fields("/proc/meminfo", ["SwapTotal:"])[0] > Some(0);
        find_groups(Path::new("/sys/fs/cgroup"), &own, has_swap)
    })
}

/// `own` lists the process's groups. Those above them limit it too.
fn find_groups(root: &Path, own: &str, has_swap: bool) -> Vec<Group> {
    /// Version 1 writes a huge number for no limit.
    const NO_LIMIT: u64 = 1 << 60;
    let number = |file: PathBuf| fields(file, [""])[0];
    let mut groups = Vec::new();
    for line in own.lines() {
        let [_, controllers, path] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let is_version_1 = controllers.split(',').any(|controller| controller == "memory");
        let (top, limit, held) = match controllers {
            "" => (root.into(), "memory.max", ["anon ", "shmem ", "pagetables "]),
            _ if is_version_1 => {
                (root.join("memory"), "memory.limit_in_bytes", ["total_rss ", "total_shmem ", "\n"])
            }
            _ => continue,
        };
        let innermost = top.join(path.trim_start_matches('/'));
        for folder in innermost.ancestors().take_while(|folder| folder.starts_with(&top)) {
            let Some(size) = number(folder.join(limit)).filter(|&size| size < NO_LIMIT) else {
                continue;
            };
            let forbids_swap = match is_version_1 {
                true => number(folder.join("memory.memsw.limit_in_bytes")) == Some(size),
                false => number(folder.join("memory.swap.max")) == Some(0),
            };
            let (statistics, can_swap) = (folder.join("memory.stat"), has_swap && !forbids_swap);
            groups.push(Group { size, statistics, held, can_swap });
        }
    }
    groups
}

fn tightest_group<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Option<Limit> {
    let limit = |group: &Group| {
        // The group's own figures lag behind those of the process.
        let held: u64 = fields(&group.statistics, group.held).into_iter().flatten().sum();
        let free = group.size.saturating_sub(held.max(written()));
        Limit { name: OF_GROUP, size: group.size, free }
    };
    groups.into_iter().map(limit).min_by_key(|limit| limit.free)
}

/// The numbers that follow some names at the start of a line of a system file.
fn fields<const N: usize>(file: impl AsRef<Path>, names: [&str; N]) -> [Option<u64>; N] {
    let (mut bytes, mut length) = ([0; 8192], 0);
    if let Ok(mut file) = File::open(file) {
        while let Ok(count @ 1..) = file.read(&mut bytes[length..]) {
            length += count;
        }
    }
    names.map(|name| {
        let mut lines = bytes[..length].split(|&byte| byte == b'\n');
        let rest = lines.find_map(|line| line.strip_prefix(name.as_bytes()))?;
        str::from_utf8(rest).ok()?.split_whitespace().next()?.parse().ok()
    })
}

/// The message that some more bytes could not be had.
#[derive(Clone, Copy, Debug)]
pub struct Shortage {
    /// 0 where that is not known.
    pub wanted: u64,
    pub limit: Option<Limit>,
}

impl fmt::Display for Shortage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wanted = BinaryBytes(self.wanted);
        write!(formatter, "out of memory: ")?;
        match self.limit {
            Some(Limit { name, size, free }) if self.wanted > free => {
                let (size, free) = (BinaryBytes(size), BinaryBytes(free));
                write!(
                    formatter,
                    "{wanted} more are needed and {free} are available; {name} is {size}"
                )
            }
            // An allocator asks the system for more than it is asked for.
            Some(Limit { name, size, free }) if self.wanted == 0 || free < 1 << 28 => {
                let (used, size) = (BinaryBytes(size - free), BinaryBytes(size));
                write!(formatter, "{used} are in use and more are needed; {name} is {size}")
            }
            _ => write!(formatter, "the system refused {wanted} more"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;

    fn folder_with(files: &[(&str, String)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let file = root.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
        root
    }

    #[test]
    fn a_group_above_limits_too_and_file_pages_are_free() {
        let root = folder_with(&[
            ("a/b/memory.max", "max\n".into()),
            ("a/memory.max", format!("{}\n", 64 * GIB)),
            ("a/memory.swap.max", "0\n".into()),
            ("a/memory.stat", format!("anon {}\nfile {}\nshmem {GIB}\n", 40 * GIB, 20 * GIB)),
        ]);
        let groups = find_groups(root.path(), "0::/a/b\n", true);
        let limit = tightest_group(&groups).unwrap();
        assert_eq!((limit.size, limit.free, groups[0].can_swap), (64 * GIB, 23 * GIB, false));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_adopted_limit_makes_an_allocation_fail() {
        let root = folder_with(&[("memory.max", GIB.to_string())]);
        let fits = |bytes: u64| {
            let mut block = Vec::<u8>::new();
            block.try_reserve(bytes as usize).is_ok() && std::hint::black_box(block).is_empty()
        };
        assert!(fits(GIB));
        adopt(&find_groups(root.path(), "0::/", false));
        assert!(fits(GIB / 2) && !fits(GIB));
        assert_eq!(tightest_of_process().unwrap().name, OF_GROUP);
    }

    #[test]
    fn version_1_is_read_at_the_process_s_own_group() {
        let root = folder_with(&[
            ("memory/memory.limit_in_bytes", "9223372036854771712\n".into()),
            ("memory/job/memory.limit_in_bytes", format!("{}\n", 64 * GIB)),
            ("memory/job/memory.stat", format!("rss 5\ntotal_rss {}\n", 60 * GIB)),
        ]);
        let groups = find_groups(root.path(), "4:memory:/job\n1:cpu:/\n0::/\n", false);
        assert_eq!((groups.len(), tightest_group(&groups).unwrap().free), (1, 4 * GIB));
    }
}
