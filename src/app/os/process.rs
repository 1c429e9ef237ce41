//! A running program, as a value.

use shared_child::SharedChild;
use std::io;
use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::thread::JoinHandle;

/// Dropping it kills the program, unless that has ended.
pub(crate) struct Process {
    child: Arc<SharedChild>,
    watcher: Option<JoinHandle<()>>,
}

impl Process {
    /// `on_end` is called once, on another thread.
    pub fn of(child: Child, on_end: impl FnOnce() + Send + 'static) -> io::Result<Self> {
        let mut process = Self { child: Arc::new(SharedChild::new(child)?), watcher: None };

        let child = Arc::clone(&process.child);
        let watch = move || {
            // The owner's own wait gets the same outcome.
            let _ = child.wait();
            on_end();
        };
        process.watcher = Some(std::thread::Builder::new().spawn(watch)?);
        Ok(process)
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// One that cannot be asked counts as ended, and waiting for it gives the error.
    pub fn has_ended(&self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    /// Kills it, unless it has ended. One that runs as another user cannot be killed, and is not waited for.
    pub fn end(&self) -> io::Result<ExitStatus> {
        self.child.kill()?;
        self.child.wait()
    }

    pub fn wait(&self) -> io::Result<ExitStatus> {
        self.child.wait()
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: i32) {
        // It fails only if the program has just ended.
        let _ = shared_child::unix::SharedChildExt::send_signal(&*self.child, signal);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // One that runs as another user cannot be killed, and must not keep us waiting.
        if self.child.kill().is_ok() {
            let _ = self.watcher.take().map(JoinHandle::join);
        }
    }
}

/// Keeps our children, unless they are root, from reading the parent's secret out of /proc.
pub(crate) fn hide_memory() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable)?;
    Ok(())
}

/// `false` where the system cannot say: for another machine's process, and on Windows.
pub(crate) fn is_known_to_have_ended(host: &str, pid: u32) -> bool {
    #[cfg(unix)]
    let is_gone = rustix::process::Pid::from_raw(pid.cast_signed().max(0))
        .is_some_and(|pid| rustix::process::test_kill_process(pid) == Err(rustix::io::Errno::SRCH));
    #[cfg(not(unix))]
    let is_gone = pid == 0;

    is_gone && host == super::host()
}
