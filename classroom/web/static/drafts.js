// Keeps the server told of what is selected or typed, so that it counts if time runs out.

import { request, setText, sleep, timeout } from "./common.js";
import { say } from "./words.js";

const REST_MS = 250; // between two drafts, so that a class's typing does not flood the server

/**
 * Returns a function to call with each change. One draft is sent at a time, and always the latest.
 * `status` shows `promise` once a draft is saved.
 */
export function drafter(url, round, saved, status, promise) {
  let wanted = JSON.stringify(saved);
  let sent = wanted;
  let isSending = false;
  const report = () => setText(status, sent === "null" ? "" : promise);

  async function send() {
    isSending = true;
    while (sent !== wanted && status.isConnected) {
      const sending = wanted;
      try {
        await request(url, { round, choice: JSON.parse(sending) }, timeout(5000).signal);
        sent = sending;
        report();
        await sleep(REST_MS);
      } catch (error) {
        sent = undefined; // it may have arrived all the same
        setText(status, error.status < 500 ? error.message : say("Not saved yet. Trying again…"));
        if (error.status < 500) break;
        await sleep(1000);
      }
    }
    isSending = false;
  }

  report();
  return (choice) => {
    wanted = JSON.stringify(choice);
    // Not at once, since a screen that is still being drawn has no `status` on the page.
    queueMicrotask(() => isSending || send());
  };
}
