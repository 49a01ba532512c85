// A token is traded for a cookie that scripts cannot read, and is kept nowhere else.

import { request } from "../core/api.js";
import { h } from "../core/dom.js";
import { changed, live } from "../core/live.js";
import { ask, say } from "./dialog.js";
import { button, field } from "./widgets.js";

const isOperator = () => live.session?.role === "operator";

export function signIn(text) {
  const input = { name: "token", type: "password", required: true, pattern: "\\s*[!-~]+\\s*" };
  const hint = live.plant?.simulated
    ? "The demo printed a link that signs you in."
    : "Whoever runs the service makes one with “desaltwin token create”.";
  return ask({
    title: "Sign in",
    text,
    fields: () => field("Token", h("input", { ...input, autocomplete: "current-password" }), hint),
    confirm: "Sign in",
    submit: ({ token }) =>
      request("sign-in", { method: "POST", headers: { Authorization: `Bearer ${token.trim()}` } }),
  });
}

export async function signOut() {
  await request("sign-out", { method: "POST" }).catch((error) => say(error.message));
  await changed();
}

/** Make a change. Whoever is not an operator is asked to sign in as one first. */
export async function asOperator(action) {
  if (!isOperator() && !(await signIn("Only an operator may change anything."))) return;
  if (!isOperator()) return say("That token may only view.");
  try {
    await action();
  } catch (error) {
    say(`Not done: ${error.message}`);
  }
}

export const operatorButton = (text, action, props) =>
  button(text, () => asOperator(action), { disabled: live.disconnected, ...props });

export const signedOut = () =>
  h(
    "div.page.alone",
    h("h1", "Signed out"),
    h("p.quiet", "This plant is shown only to those who have a token."),
    button("Sign in", () => signIn(), { class: "primary" }),
  );
