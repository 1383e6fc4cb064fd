// One repository's life, step by step. `test_octokit.py` runs this in the `project` fixture.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Octokit } from "@octokit/rest";

const { BASE_URL, ALICE_TOKEN, BOB_TOKEN, REMOTE, UPSTREAM } = process.env;
const alice = new Octokit({ baseUrl: BASE_URL, auth: ALICE_TOKEN });
const bob = new Octokit({ baseUrl: BASE_URL, auth: BOB_TOKEN });
const { repos } = alice.rest;
const demo = { owner: "alice", repo: "demo" };

const git = (...words) => execFileSync("git", words, { encoding: "utf8", stdio: "pipe" }).trim();
const data = async (reply) => (await reply).data;
const fullNames = (list) => list.map((repo) => repo.full_name).sort();

test("create and edit", async () => {
  const created = await repos.createForAuthenticatedUser({ name: "demo" });
  assert.equal(created.status, 201);
  assert.equal(created.data.owner.login, "alice");
  assert.equal(created.data.private, true);
  git("push", REMOTE, "feature/x", "feature/x:refs/heads/trunk", "v1");

  await repos.update({ ...demo, description: "Second cut", default_branch: "trunk" });
  assert.equal((await data(repos.get(demo))).description, "Second cut");
});

test("page through a list", async () => {
  const names = ["a", "b", "c", "d", "e"];
  for (const name of names) {
    await repos.createInOrg({ org: "acme", name });
  }
  const pages = await alice.paginate(repos.listForOrg, { org: "acme", per_page: 2 }, (page) => [
    page.data,
  ]);
  assert.equal(pages.length, 3);
  assert.deepEqual(
    fullNames(pages.flat()),
    names.map((name) => `acme/${name}`),
  );
});

test("topics", async () => {
  await repos.replaceAllTopics({ ...demo, names: ["git", "Rust"] });
  assert.deepEqual((await data(repos.getAllTopics(demo))).names, ["git", "rust"]);
});

test("collaborators", async () => {
  const grant = { ...demo, username: "bob" };
  await repos.addCollaborator({ ...grant, permission: "push" });
  assert.equal((await repos.checkCollaborator(grant)).status, 204);
  assert.equal((await data(repos.getCollaboratorPermissionLevel(grant))).permission, "write");
  assert.deepEqual(
    (await alice.paginate(repos.listCollaborators, demo)).map((user) => user.login),
    ["bob"],
  );
  assert.equal((await data(bob.rest.repos.get(demo))).permissions.push, true);

  await repos.removeCollaborator(grant);
  await assert.rejects(bob.rest.repos.get(demo), { status: 404, message: /not found/i });
});

test("readme", async () => {
  const readme = await data(repos.getReadme(demo));
  assert.deepEqual(Buffer.from(readme.content, readme.encoding), readFileSync("README.md"));
});

test("branches and tags", async () => {
  const branches = await alice.paginate(repos.listBranches, { ...demo, per_page: 1 });
  assert.deepEqual(
    branches.map((branch) => branch.name),
    ["feature/x", "trunk"],
  );
  const branch = await data(repos.getBranch({ ...demo, branch: "feature/x" }));
  assert.equal(branch.commit.sha, git("rev-parse", "feature/x"));
  const [tag] = await data(repos.listTags(demo));
  assert.equal(tag.commit.sha, git("rev-parse", "v1^{commit}"));
});

test("fork and sync", async () => {
  await repos.update({ ...demo, private: false });
  await bob.rest.repos.createFork(demo);
  assert.deepEqual(fullNames(await data(repos.listForks(demo))), ["bob/demo"]);

  git("push", REMOTE, "trunk");
  const fork = { owner: "bob", repo: "demo" };
  await bob.rest.repos.mergeUpstream({ ...fork, branch: "trunk" });
  const file = await data(repos.getContent({ ...fork, path: "src/main.rs" }));
  assert.equal(file.sha, git("rev-parse", "trunk:src/main.rs"));
});

test("generate and transfer", async () => {
  await repos.update({ ...demo, is_template: true });
  await repos.createUsingTemplate({ template_owner: "alice", template_repo: "demo", name: "new" });
  await repos.transfer({ owner: "alice", repo: "new", new_owner: "acme" });
  const readme = await data(repos.getReadme({ owner: "acme", repo: "new" }));
  assert.equal(readme.sha, git("rev-parse", "trunk:README.md"));
});

test("migrate", async () => {
  const { id } = await data(alice.rest.users.getAuthenticated());
  const body = { clone_addr: UPSTREAM, uid: id, repo_name: "moved" };
  const moved = await data(alice.request("POST /repos/migrate", body));
  assert.equal(git("ls-remote", moved.clone_url), git("ls-remote", UPSTREAM));
});

test("delete", async () => {
  assert.equal((await repos.delete(demo)).status, 204);
  await assert.rejects(repos.get(demo), { status: 404 });
});
