//! What errors call the inputs that the interfaces name in different ways.
//!
//! Each edge maps these to its own names. Any other input has the same name everywhere.

/// Where an import or a mirror fetches from.
pub const SOURCE_ADDRESS: &str = "source address";
pub const DEFAULT_BRANCH: &str = "default branch";
pub const NEW_NAME: &str = "new name";
pub const NEW_OWNER: &str = "new owner";
/// The branch that a new commit is to go on top of.
pub const PARENT_BRANCH: &str = "parent branch";
/// The id that a branch must be at for a commit to be made.
pub const EXPECTED_TIP: &str = "expected tip";
pub const DISPLAY_NAME: &str = "display name";
pub const REDIRECT_URIS: &str = "redirect URIs";
/// The repositories that a token or a grant is limited to.
pub const CHOSEN_REPOSITORIES: &str = "chosen repositories";
