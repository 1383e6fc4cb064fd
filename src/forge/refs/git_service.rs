//! Fetches, pushes and `git archive --remote`, over any transport.

use tokio::task::JoinHandle;
use tokio_util::{
    sync::{CancellationToken, DropGuard},
    task::TaskTracker,
};
use tracing::Instrument;

use super::{
    RefWriter,
    change::{LockedRepo, Origin, RefChange},
};
use crate::{
    concurrency::{Cancel, Shared},
    forge::{Caller, NewRepo, Repo, RepoKey, access::Access, repos::Repos},
    git::{
        ArchiveRequest, Hook, HookStage, PackControl, PackInput, PackOutput, PackProcess,
        PackRequest, Phase, Service, Staged,
    },
    model::{Action, Conflict, Error, Result, Visibility, lookup_key, without_git_suffix},
    store::Database,
};

/// A running `upload-pack` or `receive-pack`, for a transport to connect to its client.
pub struct GitSession {
    pub input: PackInput,
    pub output: PackOutput,
    /// Dropping it signals that the client has left.
    pub client_guard: DropGuard,
    /// Whether git succeeded, once it has exited and its changes are settled.
    pub success: JoinHandle<bool>,
}

/// What git is run on.
enum Target {
    Existing(Repo),
    /// An empty one in place of the repository that a push will create, so that a dry run creates
    /// nothing.
    Placeholder(Staged),
}

/// Runs git's own services for a transport, and answers the hooks of a push.
#[derive(Clone)]
pub struct GitService {
    database: Shared<Database>,
    tasks: TaskTracker,
    access: Shared<Access>,
    refs: Shared<RefWriter>,
    pub(super) repos: Shared<Repos>,
}

impl GitService {
    pub(in crate::forge) fn new(
        database: &Shared<Database>,
        tasks: &TaskTracker,
        access: &Shared<Access>,
        refs: &Shared<RefWriter>,
        repos: &Shared<Repos>,
    ) -> Self {
        Self {
            database: database.clone(),
            tasks: tasks.clone(),
            access: access.clone(),
            refs: refs.clone(),
            repos: repos.clone(),
        }
    }

    /// Once access has been checked, awaits `received`, so that git never waits for a slow request.
    pub async fn serve_git(
        &self,
        caller: &Caller,
        owner: &str,
        name: &str,
        request: PackRequest,
        received: impl Future<Output = Result<()>>,
    ) -> Result<GitSession> {
        let target = match request.service {
            Service::UploadPack => Target::Existing(
                self.access
                    .authorize(caller, RepoKey::Name { owner, name }, Action::ReadObjects)
                    .await?,
            ),
            Service::ReceivePack => self.push_target(caller, owner, name, request.phase).await?,
            Service::UploadArchive => {
                return Err(Error::invalid("service", "git-upload-archive advertises nothing"));
            }
        };
        received.await?;
        self.start_git(caller, target, request).await
    }

    /// The session has had all its input.
    pub async fn serve_archive(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: ArchiveRequest,
    ) -> Result<GitSession> {
        let repo = self.access.authorize(caller, key, Action::ReadObjects).await?;
        let (input, cancel) = (request.encode(), Cancel::default());
        let _stop_reading = cancel.on_drop();
        repo.objects()?.read_heavy(&cancel, move |git| request.require_bounded(git)).await?;
        let request =
            PackRequest { service: Service::UploadArchive, phase: Phase::Whole, protocol: None };
        let mut session = self.start_git(caller, Target::Existing(repo), request).await?;
        session.input.write_all(&input).await?;
        Ok(session)
    }

    async fn start_git(
        &self,
        caller: &Caller,
        target: Target,
        request: PackRequest,
    ) -> Result<GitSession> {
        let disk = match &target {
            Target::Existing(repo) => {
                repo.access().require_ready().map(|()| repo.disk().clone())?
            }
            Target::Placeholder(staged) => staged.repository().for_client(caller.client()),
        };
        let PackProcess { input, output, control } = disk.serve(request).await?;
        let client_left = CancellationToken::new();
        let client_guard = client_left.clone().drop_guard();
        let success = self
            .tasks
            .spawn(self.clone().supervise(target, control, client_left).in_current_span());
        Ok(GitSession { input, output, client_guard, success })
    }

    /// A push to a new name under one's own account creates a private repository.
    async fn push_target(
        &self,
        caller: &Caller,
        owner: &str,
        name: &str,
        phase: Phase,
    ) -> Result<Target> {
        let key = RepoKey::Name { owner, name };
        if let Some(repo) = self.access.find(caller, key, Action::Push).await? {
            return Ok(Target::Existing(repo));
        }
        // A limited token must not tell its user's other repositories from missing ones, and an
        // old address must not be taken over by accident.
        let is_own = lookup_key(owner).as_ref() == Some(&caller.require_user()?.name_key);
        if !is_own
            || caller.rights().only.is_some()
            || self.database.read().repository(None, key).await?.is_some()
        {
            return self.access.authorize(caller, key, Action::Push).await.map(Target::Existing);
        }
        let new = NewRepo {
            owner: None,
            name: without_git_suffix(name).parse()?,
            description: None,
            visibility: Visibility::Private,
        };
        let outcome = if phase == Phase::Advertise {
            let checked = self.repos.prepare_row(caller, new).await;
            checked.and(self.repos.stage_empty().await).map(Target::Placeholder)
        } else {
            self.repos.create_repository(caller, new).await.map(Target::Existing)
        };
        match outcome {
            // Another push created it first.
            Err(Error::Conflict { reason: Conflict::NameTaken, .. }) => {
                self.access.authorize(caller, key, Action::Push).await.map(Target::Existing)
            }
            outcome => outcome,
        }
    }

    /// Answers git's hooks until it exits, and ends it if the client leaves before refs may move.
    async fn supervise(
        self,
        target: Target,
        mut control: PackControl,
        client_left: CancellationToken,
    ) -> bool {
        let mut locked = None;
        loop {
            let hook = tokio::select! {
                biased;
                hook = control.next_hook() => hook,
                () = client_left.cancelled(), if locked.is_none() => break,
            };
            match (hook, &target) {
                (Ok(Some(hook)), Target::Existing(repo)) => {
                    self.answer(repo, hook, &mut locked).await
                }
                (Ok(_), _) => break,
                (Err(error), _) => {
                    tracing::error!(cause = error.detail(), "cannot read from git's hooks");
                    break;
                }
            }
        }
        control.stop().await;
        if let Some(locked) = locked {
            self.refs.finish(locked).await;
        }
        let Ok(exit) = control.wait().await else { return false };
        if !exit.success && !exit.stderr.is_empty() {
            tracing::info!(stderr = exit.stderr, "git gave up");
        }
        exit.success
    }

    /// `locked` holds the repository from an accepted pre-receive hook until the push is settled.
    async fn answer(&self, repo: &Repo, hook: Hook, locked: &mut Option<LockedRepo>) {
        match hook.stage {
            HookStage::PreReceive => {
                let Hook { updates, options, objects, .. } = &hook;
                let change = RefChange { repo, origin: Origin::Caller, updates, options, objects };
                match self.refs.begin(&change).await {
                    Ok((admitted, messages)) => {
                        *locked = Some(admitted);
                        hook.accept(&messages).await;
                    }
                    Err(error) => hook.refuse(&error.logged().to_string()).await,
                }
            }
            HookStage::PostReceive => {
                let messages = match locked.take() {
                    Some(locked) => self.refs.finish_push(locked, &hook.updates).await,
                    None => String::new(),
                };
                let refusal = self.apply_push_options(repo, &hook.options).await;
                hook.accept(&(refusal + &messages)).await;
            }
        }
    }
}
