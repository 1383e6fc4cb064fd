use sea_orm_migration::sea_orm::DbBackend;

use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const TEAM_MEMBER: &str = "user_id, NULL FROM memberships WHERE id = OLD.membership_id";
const REPOSITORY: &str = "NULL, OLD.repo_id";

/// Each trigger's name, when it fires, and the accounts and the repository that the change concerns.
const TRIGGERS: [(&str, &str, &str); 5] = [
    ("team_members_access_updated", "UPDATE ON team_members FOR EACH ROW", TEAM_MEMBER),
    ("team_members_access_deleted", "DELETE ON team_members FOR EACH ROW", TEAM_MEMBER),
    ("team_roles_access_updated", "UPDATE ON team_roles FOR EACH ROW", REPOSITORY),
    ("team_roles_access_deleted", "DELETE ON team_roles FOR EACH ROW", REPOSITORY),
    (
        "accounts_base_role_updated",
        "UPDATE ON accounts FOR EACH ROW WHEN (OLD.base_role <> NEW.base_role)",
        "user_id, NULL FROM memberships WHERE org_id = OLD.id",
    ),
];

fn trigger(backend: DbBackend, name: &str, event: &str, subjects: &str) -> String {
    let insert = |seconds: &str| {
        format!(
            "INSERT INTO access_changes (created, account_id, repo_id) \
             SELECT {seconds} * 1000000, {subjects};"
        )
    };
    match backend {
        DbBackend::Sqlite => {
            format!("CREATE TRIGGER {name} AFTER {event} BEGIN {} END", insert("strftime('%s')"))
        }
        _ => format!(
            "CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql \
                 AS $$ BEGIN {} RETURN NULL; END $$;
             CREATE TRIGGER {name} AFTER {event} EXECUTE FUNCTION {name}()",
            insert("extract(epoch FROM now())::bigint")
        ),
    }
}

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let base_role = text("base_role").default("read").take();
        manager.alter_table(Table::alter().table("accounts").add_column(base_role).take()).await?;
        let teams = table("teams")
            .col(id())
            .col(big_integer("org_id"))
            .col(text("name"))
            .col(text("name_key"))
            .foreign_key(&mut belongs_to("org_id", "accounts"))
            .take();
        let members = table("team_members")
            .col(id())
            .col(big_integer("team_id"))
            .col(big_integer("membership_id"))
            .foreign_key(&mut belongs_to("team_id", "teams"))
            .foreign_key(&mut belongs_to("membership_id", "memberships"))
            .take();
        let roles = table("team_roles")
            .col(id())
            .col(big_integer("repo_id"))
            .col(big_integer("team_id"))
            .col(text("role"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut belongs_to("team_id", "teams"))
            .take();
        let allowed = table("ref_rule_teams")
            .col(id())
            .col(big_integer("rule_id"))
            .col(big_integer("team_id"))
            .foreign_key(&mut belongs_to("rule_id", "ref_rules"))
            .foreign_key(&mut belongs_to("team_id", "teams"))
            .take();
        let indexes = [
            unique("teams", &["org_id", "name_key"]),
            unique("team_members", &["membership_id", "team_id"]),
            index("team_members", &["team_id"]),
            unique("team_roles", &["repo_id", "team_id"]),
            index("team_roles", &["team_id"]),
            unique("ref_rule_teams", &["rule_id", "team_id"]),
            index("ref_rule_teams", &["team_id"]),
        ];
        create(manager, [teams, members, roles, allowed], indexes).await?;
        for (name, event, subjects) in TRIGGERS {
            let sql = trigger(manager.get_database_backend(), name, event, subjects);
            manager.get_connection().execute_unprepared(&sql).await?;
        }
        Ok(())
    }
}
