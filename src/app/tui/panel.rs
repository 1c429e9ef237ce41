//! The names of the form's four parts, and of the preview.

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
}
