//! How many files this process may have open. The usual soft limit, 256 or 1,024, is too few for a server.

/// More is of no use, and macOS refuses more than this whatever its hard limit says.
const ENOUGH: u64 = 10_240;

/// Dropping it brings the earlier limit back, so that a command that is started later gets that one.
pub(crate) struct RaisedLimit {
    pub files: usize,
    #[cfg(unix)]
    earlier: rustix::process::Rlimit,
}

#[cfg(unix)]
impl RaisedLimit {
    /// As far as the hard limit allows.
    pub fn raise() -> Self {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

        // `None` stands for no limit.
        let earlier = getrlimit(Resource::Nofile);
        let (soft, wanted) =
            (earlier.current.unwrap_or(ENOUGH), earlier.maximum.unwrap_or(ENOUGH).min(ENOUGH));

        let is_raised =
            soft < wanted && setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..earlier }).is_ok();
        Self { files: if is_raised { wanted } else { soft.min(ENOUGH) } as usize, earlier }
    }
}

#[cfg(unix)]
impl Drop for RaisedLimit {
    fn drop(&mut self) {
        // Lowering a soft limit cannot fail.
        let _ = rustix::process::setrlimit(rustix::process::Resource::Nofile, self.earlier);
    }
}

#[cfg(windows)]
impl RaisedLimit {
    /// Windows has no such limit on sockets.
    pub fn raise() -> Self {
        Self { files: ENOUGH as usize }
    }
}
