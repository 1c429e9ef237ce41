//! An environment variable that turns a feature off. Unset, the feature is on.

use crate::text;

const OFF: [&str; 4] = ["off", "0", "false", "no"];
const ON: [&str; 5] = ["", "on", "1", "true", "yes"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Switch {
    On,
    Off,
    /// With the value, in quotes. Each feature takes the side that is safe for it.
    Unclear(String),
}

impl Switch {
    pub const HELP: &str = "set it to off or on";

    pub fn read(name: &str) -> Self {
        let setting =
            std::env::var_os(name).unwrap_or_default().to_string_lossy().trim().to_ascii_lowercase();
        match setting.as_str() {
            on if ON.contains(&on) => Self::On,
            off if OFF.contains(&off) => Self::Off,
            other => Self::Unclear(text::quoted(other)),
        }
    }
}
