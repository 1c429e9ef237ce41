//! A command together with all that it has started, unless they have left its session and its group.

use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// By the ID of the process that leads it.
#[derive(Clone, Copy)]
pub(crate) struct ProcessGroup(pub u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Terminate,
    /// A shell at its prompt heeds only this.
    HangUp,
    Kill,
}

impl ProcessGroup {
    /// `false` if some are still there after that long.
    pub fn is_gone_within(self, timeout: Duration) -> bool {
        let start = Instant::now();
        while self.size() > 0 {
            if start.elapsed() >= timeout {
                return false;
            }
            std::thread::sleep(POLL_INTERVAL);
        }

        true
    }
}

#[cfg(unix)]
impl ProcessGroup {
    pub fn end(self, how: Ending) {
        use rustix::process::{Pid, Signal, kill_process_group};

        let signal = match how {
            Ending::Terminate => Signal::TERM,
            Ending::HangUp => Signal::HUP,
            Ending::Kill => Signal::KILL,
        };
        let groups: std::collections::BTreeSet<i32> = self.group_of_each().into_iter().collect();

        // One that is stopped hears of it only once it goes on. A failure shows in that it is still there.
        for group in groups.into_iter().filter_map(Pid::from_raw) {
            let _ = kill_process_group(group, signal).and_then(|()| kill_process_group(group, Signal::CONT));
        }
    }

    pub fn size(self) -> usize {
        self.group_of_each().len()
    }

    /// Only Linux lists a session, in which a shell gives each of its jobs a group. Elsewhere one group is known.
    fn group_of_each(self) -> Vec<i32> {
        let leader = self.0.cast_signed();
        let listed =
            std::fs::read_dir("/proc").ok().filter(|_| std::path::Path::new("/proc/self/stat").exists());

        let Some(listed) = listed else {
            let is_there = |group| rustix::process::test_kill_process_group(group).is_ok();
            return rustix::process::Pid::from_raw(leader)
                .filter(|&group| is_there(group))
                .map(|_| leader)
                .into_iter()
                .collect();
        };

        // What cannot be read has ended meanwhile, or is no process.
        let states = listed.flatten().filter_map(|entry| std::fs::read(entry.path().join("stat")).ok());
        let living = states.filter_map(|state| group_and_session(&String::from_utf8_lossy(&state)));

        living
            .filter(|&(group, session)| group == leader || session == leader)
            .map(|(group, _)| group)
            .collect()
    }
}

/// `None` for a process that has ended. Its name, in brackets, may hold anything.
#[cfg(unix)]
fn group_and_session(state: &str) -> Option<(i32, i32)> {
    let fields: Vec<&str> = state.rsplit_once(") ")?.1.splitn(5, ' ').collect();
    let [activity, _parent, group, session, _] = fields[..] else { return None };

    Some((group.parse().ok()?, session.parse().ok()?)).filter(|_| activity != "Z")
}

#[cfg(windows)]
impl ProcessGroup {
    /// Windows has no gentler way for a program without a window.
    pub fn end(self, _: Ending) {
        let mut taskkill = super::child::command("taskkill", &super::known_secrets::Secrets::default());

        // If this fails, the command itself is still killed as its job is dropped.
        let _ = taskkill
            .args(["/T", "/F", "/PID", &self.0.to_string()])
            .stdin(std::process::Stdio::null())
            .output();
    }

    /// Windows does not say who is left once the first has ended.
    pub fn size(self) -> usize {
        0
    }
}
