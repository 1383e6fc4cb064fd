//! Rules on refs, and the mutations that set them.

use async_graphql::{Context, InputObject, Object};

use crate::{
    forge::{Repo, RuleRequest},
    git::BString,
    graphql::{
        schema::{Git, Repository, Role, inputs::by_id},
        session::Session,
    },
    model::{self, Result, Scope},
};

pub struct RefRule(model::RefRule);

/// What every change to some refs must satisfy, whoever makes it and by whatever means.
#[Object]
impl RefRule {
    /// The refs that it applies to. No two rules of a repository have the same one.
    async fn pattern(&self) -> &str {
        self.0.pattern.as_str()
    }

    /// Whether it refuses an update that drops commits, and any move of a tag.
    async fn block_force_push(&self) -> bool {
        self.0.block_force_push
    }

    /// Whether it refuses to have the ref deleted.
    async fn block_deletion(&self) -> bool {
        self.0.block_deletion
    }

    /// Whether it refuses an update that brings a merge commit to the ref.
    async fn linear_history(&self) -> bool {
        self.0.linear_history
    }

    /// The lowest role that may create, move or delete the ref.
    async fn minimum_role(&self) -> Role {
        self.0.minimum_role.into()
    }

    /// The users for whom the WRITE role is enough, and then such teams as `org/team`. Only the
    /// organization's members see the teams. Needs ACLS:RO.
    async fn allow(&self, ctx: &Context<'_>) -> Result<Vec<&str>> {
        Session::of(ctx)?.caller.require_scope(Scope::AclsRead)?;
        let teams = self.0.allow_teams.iter().map(|team| team.name.as_str());
        Ok(self.0.allow.iter().map(|user| user.name.as_str()).chain(teams).collect())
    }

    /// The contexts whose latest status must be SUCCESS before the ref moves.
    async fn required_checks(&self) -> &[String] {
        &self.0.required_checks
    }
}

fn listed(ctx: &Context<'_>, rules: Vec<model::RefRule>) -> Result<Vec<RefRule>> {
    Session::of(ctx)?.charge_items(ctx, rules.len())?;
    Ok(rules.into_iter().map(RefRule).collect())
}

/// The rules that apply to the ref `name`.
pub async fn rules_of(ctx: &Context<'_>, git: &Git, name: BString) -> Result<Vec<RefRule>> {
    let all = Session::of(ctx)?.loaders().ref_rules.load(git.repo()).await?.unwrap_or_default();
    listed(ctx, git.content().matching_rules(all, name).await?)
}

pub struct RuleFields(pub Repo);

#[Object]
impl RuleFields {
    /// The rules on its refs, in the order of their patterns. Needs OBJECTS:RO.
    async fn ref_rules(&self, ctx: &Context<'_>) -> Result<Vec<RefRule>> {
        let all = Session::of(ctx)?.loaders().ref_rules.load(&self.0).await?;
        listed(ctx, all.unwrap_or_default().to_vec())
    }
}

/// A whole rule. What is left out takes its default, also when the rule replaces another.
#[derive(InputObject)]
struct RefRuleInput {
    /// Such as `refs/heads/main` or `refs/tags/v*`. `*` matches within one segment of a ref's full
    /// name, and `**` matches whole segments.
    pattern: String,
    /// Refuses an update that drops commits, and any move of a tag.
    #[graphql(default = true)]
    block_force_push: bool,
    /// Refuses to have the ref deleted.
    #[graphql(default = true)]
    block_deletion: bool,
    /// Refuses an update that brings a merge commit to the ref.
    #[graphql(default = false)]
    linear_history: bool,
    /// The lowest role that may create, move or delete the ref: WRITE, MAINTAIN or ADMIN.
    #[graphql(default_with = "Role::Write")]
    minimum_role: Role,
    /// At most 50 users, and teams of the repository's organization as `org/team`, for whom the WRITE
    /// role is enough. The rest of the rule still binds them.
    #[graphql(default)]
    allow: Vec<String>,
    /// At most 20 contexts. The latest status of each must be SUCCESS on the ref's new commit, or on
    /// the `head` of a `merge` that has no resolutions.
    #[graphql(default)]
    required_checks: Vec<String>,
}

#[derive(Default)]
pub struct RuleMutations;

#[Object]
impl RuleMutations {
    /// Adds a rule, or replaces the one that has its pattern. A change that a rule refuses is
    /// FORBIDDEN, with the pattern in `rule`. Needs the ADMIN role and ACLS:RW.
    async fn set_ref_rule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "A repository has at most 50.")] rule: RefRuleInput,
    ) -> Result<RefRule> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let request = RuleRequest {
            pattern: rule.pattern,
            block_force_push: rule.block_force_push,
            block_deletion: rule.block_deletion,
            linear_history: rule.linear_history,
            minimum_role: rule.minimum_role.into(),
            allow: rule.allow,
            required_checks: rule.required_checks,
        };
        forge.refs.set_ref_rule(caller, by_id(repo_id), request).await.map(RefRule)
    }

    /// Removes a rule. Needs the ADMIN role and ACLS:RW.
    async fn delete_ref_rule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The rule's own pattern.")] pattern: String,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.refs.delete_ref_rule(caller, by_id(repo_id), &pattern).await?.into())
    }
}
