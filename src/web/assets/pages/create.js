/** @import { Me, Page } from "../types.js" */
import { mutate } from "../api.js";
import { h } from "../dom.js";
import { go } from "../navigation.js";
import { choice, field, form, ownerAndName, visibilityChoice } from "../parts/forms.js";
import { repositoryUrl } from "../urls.js";

/** @typedef {{ readmes: string[], gitignores: string[], licenses: Record<"key" | "name", string>[] }} Templates */

const CREATE = `mutation Create(
  $owner: String!, $name: String!, $description: String, $visibility: Visibility!, $init: InitInput
) {
  createRepository(
    owner: $owner, name: $name, description: $description, visibility: $visibility, init: $init
  ) { fullName }
}`;

/** @param {Record<string, string>} values */
async function submit({ readme, license, gitignore, ...rest }) {
  const files = {
    readme: readme || null,
    license: license || null,
    gitignores: gitignore ? [gitignore] : null,
  };
  const init = readme || license || gitignore ? files : null;
  const { createRepository } = await mutate(CREATE, { ...rest, init });
  go(repositoryUrl(createRepository));
}

/** @param {Templates} templates */
function firstFiles({ readmes, licenses, gitignores }) {
  const none = ["", "None"];
  return h(
    "div",
    { class: "fields" },
    choice("README", "readme", [none, ...readmes.map((name) => [name])]),
    choice("Licence", "license", [none, ...licenses.map(({ key, name }) => [key, name])]),
    choice(".gitignore", "gitignore", [none, ...gitignores.map((name) => [name])]),
  );
}

/** @type {Page<{ me: Me, templates: Templates }>} */
export const create = {
  query: `query NewRepository {
  currentToken { username }
  me { username organizations(count: 1000) { results { name } } }
  templates { readmes gitignores licenses { key name } }
}`,

  variables: () => ({}),

  draw: ({ me, templates }) => ({
    title: "New repository",
    content: h(
      "section",
      { class: "box sheet" },
      h("h1", {}, "New repository"),
      form(
        submit,
        ownerAndName(me, ""),
        field("Description", { name: "description" }),
        visibilityChoice("PRIVATE"),
        firstFiles(templates),
        h("button", { class: "primary" }, "Create repository"),
      ),
    ),
  }),
};
