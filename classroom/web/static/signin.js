// The instructor's sign-in. The secret travels in a request's body, which no proxy logs.

import { at, byId, onSubmit, request } from "./common.js";

const form = onSubmit(byId("signin"), async (fields) => {
  await request("/api/signin", Object.fromEntries(fields));
  if (location.pathname.includes("/teach")) location.reload();
  else location.replace(at("/teach"));
});

/** Behind a proxy, the printed link has the secret after a #. */
function followLink() {
  const secret = new URLSearchParams(location.hash.slice(1)).get("secret");
  if (!secret) return;
  history.replaceState(null, "", location.pathname);
  form.elements.secret.value = secret;
  form.requestSubmit();
}

followLink();
addEventListener("hashchange", followLink);
