//! Writing repositories, with their redirects and READMEs.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use crate::{
    boxed,
    model::{AccountId, Conflict, Error, RepoId, Result},
    store::{
        Db, Tx, UNSAVED,
        entity::{readme, redirect, repository},
    },
};

impl Db {
    /// With their full names, deleted ones too, oldest first. For the operator.
    #[boxed]
    pub async fn every_repository(&self) -> Result<Vec<(repository::Model, String)>> {
        let rows = repository::Entity::find().order_by_asc(repository::Column::Id);
        let rows = self.with_accounts(rows, repository::Column::OwnerId).await?.into_iter();
        let named = rows.map(|(repo, owner)| {
            let name = format!("{}/{}", owner.name, repo.name);
            (repo, name)
        });
        Ok(named.collect())
    }

    /// The row whoever may see it, deleted or not. For the server's own work.
    #[boxed]
    pub async fn repository_row(&self, id: RepoId) -> Result<Option<repository::Model>> {
        Ok(repository::Entity::find_by_id(id).one(&self.executor()).await?)
    }

    /// Deleted ones too, whoever may see them.
    #[boxed]
    pub async fn repository_rows_of(&self, owner: AccountId) -> Result<Vec<repository::Model>> {
        let rows = repository::Entity::find().filter(repository::Column::OwnerId.eq(owner));
        Ok(rows.all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn readmes(&self, repos: Vec<RepoId>) -> Result<Vec<readme::Model>> {
        let readmes = readme::Entity::find().filter(readme::Column::RepoId.is_in(repos));
        Ok(readmes.all(&self.executor()).await?)
    }
}

impl Tx {
    /// Adds or rewrites a repository, and keeps what follows from its name in step: the name is
    /// unique among the owner's, it displaces a redirect, and an address given up redirects.
    #[boxed]
    pub async fn save_repository(&self, mut row: repository::Model) -> Result<repository::Model> {
        let key = row.name.to_ascii_lowercase();
        let description = row.description.as_deref().unwrap_or_default();
        row.search_text = format!("{key}\n{}", description.to_lowercase());
        row.name_key = row.deleted.is_none().then_some(key);

        let old = if row.id.0 == UNSAVED { None } else { self.repository_row(row.id).await? };
        let old_address =
            old.as_ref().and_then(|old| Some((old.owner_id, old.name_key.as_deref()?)));
        if let Some(key) = row.name_key.as_deref()
            && old_address != Some((row.owner_id, key))
        {
            self.claim_name(row.owner_id, key).await?;
            if let Some((owner_id, old_key)) = old_address {
                let name_key = old_key.to_owned();
                self.insert(redirect::Model { id: UNSAVED, owner_id, name_key, repo_id: row.id })
                    .await?;
            }
        }
        if old.is_some() { self.update(row).await } else { self.insert(row).await }
    }

    async fn claim_name(&self, owner: AccountId, key: &str) -> Result<()> {
        self.require_free_name(owner, key).await?;
        redirect::Entity::delete_many()
            .filter(redirect::Column::OwnerId.eq(owner))
            .filter(redirect::Column::NameKey.eq(key))
            .exec(&self.executor())
            .await?;
        Ok(())
    }

    #[boxed]
    pub async fn set_readme(&self, repo_id: RepoId, html: Option<String>) -> Result<()> {
        readme::Entity::delete_by_id(repo_id).exec(&self.executor()).await?;
        if let Some(html) = html {
            self.insert(readme::Model { repo_id, html }).await?;
        }
        Ok(())
    }
}

impl Db {
    #[boxed]
    pub async fn require_free_name(&self, owner: AccountId, key: &str) -> Result<()> {
        let namesakes = repository::Entity::find()
            .filter(repository::Column::OwnerId.eq(owner))
            .filter(repository::Column::NameKey.eq(key));
        if namesakes.one(&self.executor()).await?.is_some() {
            let problem =
                format!("the owner already has a repository named {key:?}; choose another name");
            return Err(Error::conflict(Conflict::NameTaken, problem));
        }
        Ok(())
    }
}
