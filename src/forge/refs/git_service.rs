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
    forge::{Caller, Repo, RepoKey, access::Access, repos::Repos},
    git::{
        ArchiveRequest, Hook, HookStage, PackControl, PackInput, PackOutput, PackProcess,
        PackRequest, Phase, Service, Staged,
    },
    model::{Action, Error, Result},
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
    tasks: TaskTracker,
    access: Shared<Access>,
    refs: Shared<RefWriter>,
    pub(super) repos: Shared<Repos>,
}

impl GitService {
    pub(in crate::forge) fn new(
        tasks: &TaskTracker,
        access: &Shared<Access>,
        refs: &Shared<RefWriter>,
        repos: &Shared<Repos>,
    ) -> Self {
        Self {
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

    async fn push_target(
        &self,
        caller: &Caller,
        owner: &str,
        name: &str,
        phase: Phase,
    ) -> Result<Target> {
        if phase != Phase::Advertise {
            let repo = self.repos.find_or_create_for_push(caller, owner, name).await?;
            return Ok(Target::Existing(repo));
        }
        match self.repos.find_for_push(caller, owner, name).await? {
            Some(repo) => Ok(Target::Existing(repo)),
            None => self.repos.stage_empty().await.map(Target::Placeholder),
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
