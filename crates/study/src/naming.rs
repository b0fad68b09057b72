/// How messages name the options of a front.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naming {
    /// As keys or keyword arguments: `tail_threshold`.
    #[default]
    Keys,
    /// As flags: `--tail-threshold`.
    Flags,
}

impl Naming {
    pub(crate) fn option(self, key: &str) -> String {
        match self {
            Self::Keys => format!("`{key}`"),
            Self::Flags => format!("--{}", key.replace('_', "-")),
        }
    }
}
