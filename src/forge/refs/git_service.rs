//! Fetches, pushes and `git archive --remote`, over any transport.

use tokio_util::task::TaskTracker;

use tokio::task::JoinHandle;
use tokio_util::sync::{CancellationToken, DropGuard};
use tracing::Instrument;

use super::{RefWriter, pipeline::RefChange};
use crate::{
    concurrency::{Cancel, Shared},
    forge::{
        Caller, NewRepo, Repo, RepoKey,
        access::Access,
        events::{Push, webhooks::Webhooks},
        repos::Repos,
    },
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
    /// Dropping it says that the client has left.
    pub presence: DropGuard,
    /// Whether git succeeded, once it has exited and its changes are settled.
    pub success: JoinHandle<bool>,
}

/// What git is run on.
enum Target {
    Existing(Repo),
    /// Stands in for the repository that a push will create, so that a dry run creates nothing.
    StandIn(Staged),
}

/// Runs git's own services for a transport, and answers the hooks of a push.
#[derive(Clone)]
pub struct GitService {
    database: Shared<Database>,
    tasks: TaskTracker,
    access: Shared<Access>,
    refs: Shared<RefWriter>,
    pub(super) repos: Shared<Repos>,
    webhooks: Shared<Webhooks>,
}

impl GitService {
    pub(in crate::forge) fn new(
        database: &Shared<Database>,
        tasks: &TaskTracker,
        access: &Shared<Access>,
        refs: &Shared<RefWriter>,
        repos: &Shared<Repos>,
        webhooks: &Shared<Webhooks>,
    ) -> Self {
        Self {
            database: database.clone(),
            tasks: tasks.clone(),
            access: access.clone(),
            refs: refs.clone(),
            repos: repos.clone(),
            webhooks: webhooks.clone(),
        }
    }

    /// Once access has been checked, waits for `arrival`, so that no process waits for its request.
    pub async fn serve_git(
        &self,
        caller: &Caller,
        owner: &str,
        name: &str,
        request: PackRequest,
        arrival: impl Future<Output = Result<()>>,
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
        arrival.await?;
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
                repo.standing().require_ready().map(|()| repo.disk().clone())?
            }
            Target::StandIn(staged) => staged.repository().for_client(caller.client()),
        };
        let PackProcess { input, output, control } = disk.serve(request).await?;
        let client_left = CancellationToken::new();
        let presence = client_left.clone().drop_guard();
        let success = self
            .tasks
            .spawn(self.clone().supervise(target, control, client_left).in_current_span());
        Ok(GitSession { input, output, presence, success })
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
            async {
                self.repos
                    .draft(caller, new)
                    .await
                    .and(self.repos.stage_empty().await)
                    .map(Target::StandIn)
            }
            .await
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
        let mut change = None;
        loop {
            let hook = tokio::select! {
                biased;
                hook = control.next_hook() => hook,
                () = client_left.cancelled(), if change.is_none() => break,
            };
            match (hook, &target) {
                (Ok(Some(hook)), Target::Existing(repo)) => {
                    self.answer(repo, hook, &mut change).await
                }
                (Ok(_), _) => break,
                (Err(error), _) => {
                    tracing::error!(cause = error.detail(), "cannot hear git's hooks");
                    break;
                }
            }
        }
        control.stop().await;
        if let Some(change) = change {
            self.refs.finish_ref_change(change).await;
        }
        let Ok(exit) = control.wait().await else { return false };
        if !exit.success && !exit.stderr.is_empty() {
            tracing::info!(stderr = exit.stderr, "git gave up");
        }
        exit.success
    }

    async fn admit_push(&self, repo: &Repo, hook: &Hook) -> Result<(RefChange, String)> {
        let push = Push { options: hook.options.clone(), ..Push::by(repo, hook.updates.clone()) };
        let push = push.with_known_history(&hook.objects).await;
        let said = self.webhooks.run_pre_receive(repo, &push, &hook.objects).await?;
        Ok((self.refs.begin_ref_change(repo, push).await?, said))
    }

    async fn answer(&self, repo: &Repo, hook: Hook, change: &mut Option<RefChange>) {
        match hook.stage {
            HookStage::PreReceive => match self.admit_push(repo, &hook).await {
                Ok((begun, said)) => {
                    *change = Some(begun);
                    hook.accept(&said).await;
                }
                Err(error) => hook.refuse(&error.logged().to_string()).await,
            },
            HookStage::PostReceive => {
                let said = match change.take() {
                    Some(change) => self.refs.finish_push(change, &hook.updates).await,
                    None => String::new(),
                };
                let refusal = self.apply_push_options(repo, &hook.options).await;
                hook.accept(&(refusal + &said)).await;
            }
        }
    }
}
