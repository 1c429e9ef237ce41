//! What the configs of the AWS tools and of rclone have in common.

/// The text between a line's brackets, also if the closing one is missing.
pub(crate) fn section_heading(line: &str) -> Option<&str> {
    line.trim().strip_prefix('[')?.split(']').next()
}
