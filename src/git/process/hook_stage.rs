//! The hooks of git's that `hook.sh` is installed as.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HookStage {
    /// The objects have arrived and no ref has moved. git may still refuse some of the updates.
    PreReceive,
    /// These refs have moved. git skips this stage if none did.
    PostReceive,
}

impl HookStage {
    pub(in crate::git) const ALL: [Self; 2] = [Self::PreReceive, Self::PostReceive];

    pub(in crate::git) fn name(self) -> &'static str {
        match self {
            Self::PreReceive => "pre-receive",
            Self::PostReceive => "post-receive",
        }
    }
}
