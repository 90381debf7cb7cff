//! Whether memory is about to run out, by each limit's own measure.
//!
//! | Limit | Measure | What passing it would do |
//! |---|---|---|
//! | The caller's | The resident size of the process | Break a promise |
//! | `ulimit -v` | Its address space | Fail an allocation, which aborts |
//! | `ulimit -d` | Its private writable pages | The same |
//! | A cgroup's | What the group's processes hold and the kernel cannot drop | Get one of them killed |

use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The address space that a thread takes before it holds anything: its stack, and glibc's arena.
const THREAD_ADDRESS_SPACE: u64 = 66 << 20;
const THREAD_STACK: u64 = 2 << 20;

/// The limits that the process is under. Linux alone tells of them. BenchExec and `prlimit` set them
/// after the start, so they are read again, less often as the process gets older.
pub fn system() -> Arc<System> {
    struct Reading {
        first: Instant,
        next: Instant,
        system: Arc<System>,
    }
    static LAST: Mutex<Option<Reading>> = Mutex::new(None);
    let (mut last, now) = (LAST.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
    if let Some(reading) = last.as_ref().filter(|reading| now < reading.next) {
        return reading.system.clone();
    }
    let first = last.as_ref().map_or(now, |reading| reading.first);
    let pause = (now - first).clamp(Duration::from_millis(4), Duration::from_millis(40));
    let system = Arc::new(System::under(Path::new("/")));
    last.insert(Reading { first, next: now + pause, system }).system.clone()
}

/// As many of the wanted threads as leave three quarters of `ulimit -v` and `ulimit -d` for data.
pub fn affordable_threads(wanted: usize) -> usize {
    if wanted <= 1 {
        return wanted;
    }
    let system = system();
    let costs = [(system.address_space, THREAD_ADDRESS_SPACE), (system.data, THREAD_STACK)];
    let counts = costs.into_iter().filter_map(|(limit, cost)| Some(1 + limit? / 4 / cost));
    counts.fold(wanted as u64, u64::min) as usize
}

/// The resident size of this process.
pub fn resident_bytes() -> Option<u64> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem as u64)
}

/// About how long a process of this size takes to free its data, if that is long enough to matter.
pub fn time_to_free(resident: u64) -> Duration {
    Duration::from_nanos(resident.saturating_sub(64 << 20) / 2)
}

/// Whether `more` bytes on top come too close to the caller's limit. A growing table takes its
/// memory in one step, so some room must be left for that.
pub fn is_near(limit: u64, more: u64) -> bool {
    resident_bytes().is_some_and(|bytes| bytes.saturating_add(more) > limit - limit / 20)
}

#[derive(Debug, PartialEq)]
pub struct System {
    address_space: Option<u64>,
    data: Option<u64>,
    /// The process's own and those above it, as far as they have a limit.
    groups: Vec<Group>,
}

#[derive(Debug, PartialEq)]
struct Group {
    limit: u64,
    statistics: PathBuf,
    /// The lines of the statistics that count. The page cache does not.
    keys: [&'static str; 2],
}

impl System {
    fn under(root: &Path) -> System {
        let text = |path: &str| read_to_string(root.join(path)).unwrap_or_default();
        let (limits, groups) = (text("proc/self/limits"), text("proc/self/cgroup"));
        System {
            address_space: number_after(&limits, "Max address space"),
            data: number_after(&limits, "Max data size"),
            groups: groups.lines().flat_map(|line| Group::all_of(line, root)).collect(),
        }
    }

    /// Whether `more` bytes on top come too close to one of the limits.
    pub fn is_near(&self, more: u64) -> bool {
        let has_limit = self.address_space.or(self.data).is_some();
        let status = has_limit.then(|| read_to_string("/proc/self/status").ok()).flatten();
        let bytes =
            |key| status.as_ref().and_then(|text| number_after(text, key)).unwrap_or(0) << 10;
        // A vector that doubles asks for all its new space at once.
        let resident = bytes("VmRSS:");
        let step = ((4 << 20) + resident.min(256 << 20) + resident / 8).saturating_add(more);
        let is_near = |limit: Option<u64>, key| {
            limit.is_some_and(|limit| bytes(key).saturating_add(step) > limit)
        };
        is_near(self.address_space, "VmSize:")
            || is_near(self.data, "VmData:")
            || self.groups.iter().any(|group| group.is_near(more))
    }
}

/// The first figure in the line that starts with the key.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

impl Group {
    /// For a line of `/proc/self/cgroup`, in either version.
    fn all_of(line: &str, root: &Path) -> Vec<Group> {
        let (mount, limit, keys, path) = match Vec::from_iter(line.splitn(3, ':'))[..] {
            [_, "", path] => ("sys/fs/cgroup", "memory.max", ["anon", "shmem"], path),
            [_, controllers, path] if controllers.split(',').any(|name| name == "memory") => (
                "sys/fs/cgroup/memory",
                "memory.limit_in_bytes",
                ["total_rss", "total_shmem"],
                path,
            ),
            _ => return Vec::new(),
        };
        let group = |path: &Path| {
            let folder = root.join(mount).join(path);
            let limit: u64 = read_to_string(folder.join(limit)).ok()?.trim().parse().ok()?;
            // The first version writes a huge number for none.
            (limit < 1 << 60).then(|| Group { limit, statistics: folder.join("memory.stat"), keys })
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(group).collect()
    }

    fn is_near(&self, more: u64) -> bool {
        let text = read_to_string(&self.statistics).unwrap_or_default();
        let entries = text.lines().filter_map(|line| line.split_once(' '));
        let counted = entries.filter(|entry| self.keys.contains(&entry.0));
        let used: u64 = counted.filter_map(|entry| entry.1.parse::<u64>().ok()).sum();
        used.saturating_add(more) > self.limit - self.limit / 8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn system(files: &[(&str, &str)]) -> (System, tempfile::TempDir) {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        (System::under(root.path()), root)
    }

    #[test]
    fn a_group_above_counts_and_its_page_cache_does_not() {
        let second = [
            ("proc/self/cgroup", "0::/jobs/ours\n"),
            ("sys/fs/cgroup/jobs/ours/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/memory.max", "8000\n"),
            ("sys/fs/cgroup/jobs/memory.stat", "anon 5000\nfile 2900\nshmem 1000\n"),
        ];
        let first = [
            ("proc/self/cgroup", "5:cpu:/\n4:memory:/outside/the/container\n"),
            ("sys/fs/cgroup/memory/outside/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "8000\n"),
            ("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_cache 1900\ntotal_rss 6000\n"),
        ];
        for files in [second, first] {
            let (system, _root) = system(&files);
            assert_eq!(system.groups.len(), 1);
            assert!(!system.is_near(1000) && system.is_near(1001));
        }
    }

    #[test]
    fn the_soft_limits_are_read() {
        for (line, limit) in [("4096  unlimited", Some(4096)), ("unlimited  unlimited", None)] {
            let text = format!("Max data size  1  2  bytes\nMax address space  {line}  bytes\n");
            let (system, _root) = system(&[("proc/self/limits", &text)]);
            assert_eq!(system, System { address_space: limit, data: Some(1), groups: Vec::new() });
        }
    }
}
