"""The repository browser: every page, from one request each, with users' markup shown as text."""

import json
import os
import re
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from support import PASSWORD, PATIENCE_SECONDS, WorkTree, remote_refs, run

expect.set_options(timeout=PATIENCE_SECONDS * 1000)

MARKUP = "<img src=x onerror=alert(1) class=planted>"
README = """# Lantern

A small library that keeps a light on. See [the source](src) or [how to use it](#usage).

## Usage

```rust
let lantern = Lantern::new(3);
```

| Wick | Burns for |
|---|---|
| Cotton | 6 hours |
"""
SOURCE = """/// A light that burns while it has oil.
pub struct Lantern {
    oil: u32,
}

impl Lantern {
    pub fn describe(&self) -> String {
        format!("{} hours left", self.oil * 2)
    }
}
"""


class Visitor:
    """A tab that counts its GraphQL requests."""

    def __init__(self, tab, server):
        self.tab, self.page, self.server = tab, tab.page, server
        self.main = self.page.locator("main")
        self.queries = []
        self.page.on("request", self._note)
        if folder := os.environ.get("SPINNEY_ASSETS"):
            self.page.route(
                "**/-/assets/**",
                lambda route: route.fulfill(
                    path=Path(folder, route.request.url.split("/-/assets/")[1])
                ),
            )

    def _note(self, request):
        if request.resource_type in ("fetch", "xhr"):
            assert request.url == f"{self.server.url}/query"
            self.queries.append(request.post_data_json)

    @contextmanager
    def one_view(self):
        """What happens inside must draw a page, from one request."""
        self.queries.clear()
        yield
        self.page.wait_for_selector("body:not([aria-busy]) main.page")
        assert len(self.queries) == 1, self.queries
        assert self.main.locator(".error:visible").all_inner_texts() == []

    def open(self, path):
        with self.one_view():
            self.page.goto(self.server.url + path)

    def follow(self, name):
        with self.one_view():
            self.main.get_by_role("link", name=name, exact=True).first.click()

    def press(self, name):
        self.page.get_by_role("button", name=name).click()

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def sign_in(self, user):
        self.open("/")
        self.tab.press(self.page.get_by_role("link", name="Sign in"))
        self.tab.sign_in(user)
        expect(self.page.get_by_label(f"Signed in as {user.name}")).to_be_visible()


@pytest.fixture
def visitor(open_tab, server):
    return Visitor(open_tab(javascript=True), server)


@pytest.fixture
def ada(server):
    return server.user("ada", PASSWORD)


@pytest.fixture
def lantern(ada, tmp_path):
    """The work tree of the public `ada/lantern`."""
    tree = WorkTree(tmp_path / "lantern")
    tree.commit("Light the lantern", {"README.md": README, "src/lib.rs": SOURCE, "logo.bin": "\0"})
    tree.git("branch", "feature/wick")
    tree.git("tag", "--annotate", "--message", "The first", "v1.0")
    tree.git("mv", "logo.bin", "mark.bin")
    tree.commit("Burn longer\n\nThe wick is thinner.", {"src/lib.rs": SOURCE.replace("2)", "3)")})
    ada.publish("lantern", tree)
    ada.request("PATCH", "/api/v1/repos/ada/lantern", {"description": "Keeps a light on"})
    ada.request("PUT", "/api/v1/repos/ada/lantern/topics", {"names": ["light", "rust"]})
    return tree


def test_every_page_is_one_request(visitor, lantern):
    def check(name, text):
        visitor.sees(text)
        visitor.tab.review(f"browser-{name}")

    visitor.open("/")
    check("explore", "Keeps a light on")
    visitor.follow("ada/lantern")
    check("repository", "A small library")
    assert visitor.page.get_by_label("Clone over HTTP").input_value().endswith("/ada/lantern.git")
    visitor.follow("src")
    check("folder", "Burn longer")
    visitor.follow("lib.rs")
    check("file", "10 lines")
    assert visitor.main.locator(".source").all_text_contents() == (
        lantern.git("show", "HEAD:src/lib.rs").splitlines()
    )
    expect(visitor.main.locator(".hl-comment").first).to_be_visible()
    visitor.follow("Blame")
    check("blame", "Light the lantern")
    expect(visitor.page.locator("#L8")).to_contain_text("Burn longer")
    visitor.follow("Commits")
    check("log", "Light the lantern")
    visitor.follow("Burn longer")
    check("commit", "logo.bin → mark.bin")
    expect(visitor.main.locator(".added .number")).to_have_text(["", "8"])
    visitor.follow("Tags")
    check("tags", "v1.0")
    visitor.follow("Branches")
    check("branches", "2 branches")
    visitor.follow("feature/wick")
    visitor.follow("logo.bin")
    assert visitor.page.url.endswith("/blob/feature%2Fwick/logo.bin")
    check("binary", "Not a text file")
    visitor.follow("ada")
    check("owner", "1 repository")
    with visitor.one_view():
        visitor.page.go_back()
        visitor.sees("Not a text file")


def test_markup_stays_text(visitor, ada, lantern):
    name = f"{MARKUP} #?%.txt"
    branch = "<i>x</i>"
    readme = f"`{MARKUP}`\n\n<script>alert(1)</script><p class=planted onclick=alert(1)>Hi</p>"
    lantern.commit(MARKUP, {name: MARKUP, "README.md": readme})
    lantern.git("commit", "--amend", "--message", f"{MARKUP}\n\n{MARKUP}")
    lantern.git("branch", branch)
    lantern.git("tag", "<i>y</i>")
    lantern.push(ada.remote("ada/lantern"))
    ada.request("PATCH", "/api/v1/repos/ada/lantern", {"description": MARKUP})

    file = f"{quote(branch, safe='')}/{quote(name)}"
    sections = [
        "",
        "/log",
        "/commit/trunk",
        "/branches",
        "/tags",
        f"/blob/{file}",
        f"/blame/{file}",
    ]
    for path in ["/", "/ada", *(f"/ada/lantern{section}" for section in sections)]:
        visitor.open(path)
        visitor.sees(MARKUP)
        planted = visitor.page.locator("body :is(.planted, script, i, [onerror], [onclick])")
        assert planted.count() == 0, path

    visitor.open("/ada/lantern")
    expect(visitor.main.locator("article code")).to_have_text(MARKUP)
    visitor.follow(name)
    expect(visitor.main.locator(".source")).to_have_text(MARKUP)


def test_lines_and_readme_links(visitor, lantern):
    visitor.open("/~ada/lantern.git/blob/trunk/src/lib.rs#L2")
    expect(visitor.main.locator(".marked .number")).to_have_text(["2"])
    visitor.page.locator("#L4 a").click(modifiers=["Shift"])
    expect(visitor.main.locator(".marked .number")).to_have_text(["2", "3", "4"])
    assert visitor.page.url.endswith("#L2-L4")

    visitor.open("/ada/lantern")
    visitor.main.get_by_role("link", name="how to use it").click()
    expect(visitor.page.locator(":target")).to_have_text("Usage")
    visitor.main.get_by_role("link", name="the source").click()
    expect(visitor.page).to_have_url(re.compile(r"/tree/[^/]+/src$"))
    visitor.sees("lib.rs")


def test_searching_and_paging(visitor, ada, lantern):
    for number in range(40):
        lantern.git("commit", "--allow-empty", "--message", f"Trim {number}")
    lantern.push(ada.remote("ada/lantern"))
    visitor.open("/ada/lantern/log")
    visitor.follow("Next page")
    expect(visitor.main.locator("li .plain")).to_have_text(["Burn longer", "Light the lantern"])

    visitor.open("/ada/lantern")
    visitor.follow("rust")
    visitor.sees("1 repository")
    visitor.page.get_by_label("Search repositories").fill("anvil")
    with visitor.one_view():
        visitor.page.keyboard.press("Enter")
    visitor.sees("Nothing matches")


@pytest.mark.usefixtures("lantern", "carol")
def test_what_is_missing_says_so(visitor):
    visitor.open("/ada/lantern/blob/trunk/absent")
    visitor.sees("There is no absent at trunk")
    for section in ("tree/absent", "commit/absent", "blame/trunk/absent"):
        visitor.open(f"/ada/lantern/{section}")
        visitor.sees("Nothing here")
    for path in ("/-/new", "/ada/lantern/fork", "/ada/lantern/settings"):
        visitor.open(path)
        visitor.sees("Sign in first")
    visitor.open("/nobody")
    visitor.sees("No such user")
    for name in ("diary", "absent"):
        visitor.open(f"/carol/{name}")
        visitor.sees("No such repository")
    visitor.tab.review("browser-missing")
    visitor.tab.forgive("404")


@pytest.mark.usefixtures("lantern")
def test_the_query_can_be_changed_run_and_copied(visitor):
    page = visitor.page
    visitor.open("/ada/lantern")
    visitor.press("Query")
    expect(page.locator("[name=query]")).to_have_value(visitor.queries[0]["query"])
    visitor.tab.review("browser-query")

    page.fill(
        "[name=query]",
        'query($o: String) { repository(owner: $o, name: "lantern") { name } } # it\'s',
    )
    page.fill("[name=variables]", "{")
    visitor.press("Run")
    visitor.sees("The variables are not JSON")
    page.fill("[name=variables]", '{"o": "ada"}')
    visitor.press("Run")
    answer = {"data": {"repository": {"name": "lantern"}}}
    expect(page.get_by_label("Response")).to_have_text(json.dumps(answer, indent=2))

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.press("Copy as curl")
    visitor.sees("Copied")
    assert json.loads(run("sh", "-c", page.evaluate("navigator.clipboard.readText()"))) == answer


@pytest.mark.usefixtures("bob")
def test_creating_changing_and_deleting(visitor, ada):
    page = visitor.page
    visitor.sign_in(ada)
    visitor.open("/-/new")
    page.get_by_label("Name").fill("no good")
    visitor.press("Create repository")
    expect(page.get_by_role("alert")).to_contain_text("name")
    visitor.tab.review("browser-new")
    page.get_by_label("Name").fill("wick")
    visitor.press("Create repository")
    visitor.sees("git push -u origin HEAD")
    visitor.tab.review("browser-empty")

    visitor.follow("Settings")
    page.get_by_label("Description").fill(MARKUP)
    visitor.press("Save details")
    visitor.sees("The details are saved")
    page.get_by_label("Topics").fill("oil, cotton")
    visitor.press("Save topics")
    visitor.sees("The topics are saved")
    page.get_by_label("Public").check()
    visitor.press("Save visibility")
    visitor.sees("The visibility is saved")
    saved = ada.request("GET", "/api/v1/repos/ada/wick")
    assert (saved["description"], saved["private"]) == (MARKUP, False)
    expect(page.get_by_label("Topics")).to_have_value("cotton oil")

    page.get_by_label("Username").fill("bob")
    visitor.press("Add or change")
    expect(visitor.main.locator(".rows .badge")).to_have_text("Write")
    visitor.tab.review("browser-settings")
    visitor.press("Remove bob")
    visitor.sees("Nobody yet")

    page.get_by_label("to confirm").fill("ada/other")
    visitor.press("Delete repository")
    visitor.sees("Nothing was deleted")
    page.get_by_label("to confirm").fill("ada/wick")
    visitor.press("Delete repository")
    visitor.sees("ada/wick is deleted")
    assert ada.request("GET", "/api/v1/user/repos") == []


def test_starring_forking_and_syncing(visitor, ada, carol, lantern):
    visitor.sign_in(carol)
    visitor.open("/ada/lantern")
    visitor.press("Star")
    expect(visitor.page.get_by_role("button", pressed=True)).to_contain_text("1")
    visitor.follow("Fork")
    visitor.tab.review("browser-fork")
    visitor.press("Create fork")
    visitor.sees("is up to date with ada/lantern")

    tip = lantern.commit("Add a handle", {"handle.txt": "brass\n"})
    lantern.push(ada.remote("ada/lantern"))
    visitor.open("/carol/lantern")
    visitor.sees("1 commit behind ada/lantern")
    visitor.tab.review("browser-behind")
    visitor.press("Sync fork")
    visitor.sees("handle.txt")
    assert remote_refs(carol.remote("carol/lantern"))["refs/heads/trunk"] == tip
