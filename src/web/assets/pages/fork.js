/** @import { Me, Page, Repository } from "../types.js" */
import { mutate } from "../api.js";
import { h } from "../dom.js";
import { go } from "../navigation.js";
import { form, ownerAndName, visibilityChoice } from "../parts/forms.js";
import { FRAME, frame } from "../parts/frame.js";
import { repositoryUrl } from "../urls.js";

const FORK = `mutation Fork($id: Int!, $owner: String!, $name: String!, $visibility: Visibility!) {
  forkRepository(repoId: $id, owner: $owner, name: $name, visibility: $visibility) { fullName }
}`;

/** @type {Page<{ me: Me, repository: Repository | null }>} */
export const fork = {
  query: `query NewFork($owner: String!, $name: String!) {
  currentToken { username }
  me { username organizations(count: 1000) { results { name } } }
  repository(owner: $owner, name: $name) { ...Frame }
}

${FRAME}`,

  variables: ({ owner, name }) => ({ owner, name }),

  draw: (data) =>
    frame(data, { tab: "Fork" }, ({ id, name, fullName, visibility }) =>
      h(
        "section",
        { class: "box sheet" },
        h("h2", {}, `Fork ${fullName}`),
        h("p", { class: "muted" }, "A fork is a copy of your own, which can follow the original."),
        form(
          async (values) =>
            go(repositoryUrl((await mutate(FORK, { id, ...values })).forkRepository)),
          ownerAndName(data.me, name),
          visibilityChoice(visibility),
          h("button", { class: "primary" }, "Create fork"),
        ),
      ),
    ),
};
