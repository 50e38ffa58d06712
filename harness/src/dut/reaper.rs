//! Sees to it that nothing which an implementation started outlives the run.
//!
//! On Unix each child leads a process group, which is killed as a whole. A watchdog kills the
//! group if we die without doing so. On Linux, processes that left the group are found too.

use std::io;
use std::process::{Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};

struct Registry {
    /// The leaders of the live groups.
    groups: Vec<u32>,
    /// Set by [`kill_all`]: no child may start any more.
    closed: bool,
    /// Set by [`adopt_orphans`]: the children that we had before, which are not ours to end.
    inherited: Option<Vec<u32>>,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> =
        Mutex::new(Registry { groups: Vec::new(), closed: false, inherited: None });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// On Linux, makes [`kill_all`] reach processes that left their group, as daemons do. It changes
/// the whole process, so it is for a program's `main` to call, before the first child starts.
pub fn adopt_orphans() {
    registry().inherited = orphans::adopt();
}

/// Ends every implementation for good: on Ctrl-C, or when the run is over.
pub fn kill_all() {
    let mut registry = registry();
    registry.closed = true;
    registry.groups.drain(..).for_each(system::kill_group);
    if let Some(inherited) = &registry.inherited {
        orphans::kill(inherited);
    }
}

/// A child and all that it starts.
pub(super) struct Group {
    leader: u32,
    watchdog: Option<Child>,
}

impl Group {
    pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let mut registry = registry();
        if registry.closed {
            return Err(io::Error::other("the run is ending"));
        }
        let child = system::spawn_leader(command)?;
        let leader = child.id();
        registry.groups.push(leader);
        Ok((child, Self { leader, watchdog: system::watchdog(leader) }))
    }

    pub(super) fn kill(&mut self) {
        let mut registry = registry();
        if let Some(index) = registry.groups.iter().position(|&leader| leader == self.leader) {
            system::kill_group(registry.groups.swap_remove(index));
        }
        if let Some(mut watchdog) = self.watchdog.take() {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
    }
}

#[cfg(unix)]
mod system {
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process_group};

    pub fn spawn_leader(command: &mut Command) -> std::io::Result<Child> {
        command.process_group(0).spawn()
    }

    pub fn kill_group(leader: u32) {
        if let Some(leader) = pid(leader) {
            // It fails only if the group has ended already.
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }

    pub fn pid(id: u32) -> Option<Pid> {
        Pid::from_raw(id.try_into().ok()?)
    }

    /// It waits on a pipe that closes when we die, even by a signal that no handler sees.
    pub fn watchdog(leader: u32) -> Option<Child> {
        let mut shell = Command::new("/bin/sh");
        shell.arg("-c").arg(format!("read line; kill -s KILL -- -{leader}"));
        spawn_leader(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null())).ok()
    }
}

#[cfg(not(unix))]
mod system {
    use std::process::{Child, Command};

    pub fn spawn_leader(command: &mut Command) -> std::io::Result<Child> {
        command.spawn()
    }

    pub fn kill_group(leader: u32) {
        let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &leader.to_string()]).output();
    }

    pub fn watchdog(_: u32) -> Option<Child> {
        None
    }
}

#[cfg(target_os = "linux")]
mod orphans {
    use std::{fs, process, thread, time::Duration};

    use rustix::process::{Signal, getpgrp, getpid, kill_process, set_child_subreaper};

    /// Each round ends one generation.
    const ROUNDS: usize = 200;

    pub fn adopt() -> Option<Vec<u32>> {
        set_child_subreaper(Some(getpid())).ok()?;
        Some(children())
    }

    /// Killing a child makes its own children ours, so this goes on until there are none.
    pub fn kill(inherited: &[u32]) {
        for _ in 0..ROUNDS {
            let mut ours = children();
            ours.retain(|child| !inherited.contains(child));
            if ours.is_empty() {
                return;
            }
            for child in ours.into_iter().filter_map(super::system::pid) {
                let _ = kill_process(child, Signal::KILL);
            }
            thread::sleep(Duration::from_millis(2));
        }
    }

    /// Our living children, but for those in our own group, such as a shell's `>(tee log)`.
    fn children() -> Vec<u32> {
        let (us, our_group) = (process::id().to_string(), getpgrp().as_raw_nonzero().to_string());
        let child = |entry: fs::DirEntry| {
            let id = entry.file_name().to_str()?.parse().ok()?;
            let stat = fs::read(entry.path().join("stat")).ok()?;
            let stat = String::from_utf8_lossy(&stat);
            let mut fields = stat.rsplit_once(") ")?.1.split(' ');
            let (state, parent, group) = (fields.next()?, fields.next()?, fields.next()?);
            (state != "Z" && parent == us && group != our_group).then_some(id)
        };
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(child).collect()
    }
}

#[cfg(not(target_os = "linux"))]
mod orphans {
    pub fn adopt() -> Option<Vec<u32>> {
        None
    }

    pub fn kill(_: &[u32]) {}
}
