//! The names of the five panels.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Panel {
    #[default]
    Bucket,
    Operations,
    Paths,
    Lifetime,
    Preview,
}

impl Panel {
    pub const ALL: [Self; 5] = [Self::Bucket, Self::Operations, Self::Paths, Self::Lifetime, Self::Preview];

    pub fn number(self) -> usize {
        self as usize + 1
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bucket => "Bucket",
            Self::Operations => "Operations",
            Self::Paths => "Paths",
            Self::Lifetime => "Lifetime",
            Self::Preview => "Preview",
        }
    }
}
