// Waiting for a server that does not answer: ever longer, and in the end until the user acts.
window.discsyn ??= {};
discsyn.connection = (() => {
  const FIRST_MS = 500;
  const LONGEST_MS = 10000;
  const TRIES = 15; // about a minute and a half
  const waiting = new Set();

  function say(words) {
    const banner = document.getElementById("offline");
    if (banner.textContent !== words) banner.textContent = words;
    document.body.toggleAttribute("data-offline", Boolean(words));
  }

  // Resolves when a request that has failed `failures` times before should be sent again.
  function wait(failures) {
    const next = failures < TRIES ? "the page will catch up by itself" : "you can try again";
    say(`The server is not answering. Your settings are kept, and ${next}.`);
    return new Promise((resume) => {
      waiting.add(resume);
      if (failures < TRIES) setTimeout(resume, Math.min(FIRST_MS * 1.5 ** failures, LONGEST_MS));
    });
  }

  function retry() {
    for (const resume of waiting) resume();
    waiting.clear();
  }

  function answered() {
    say("");
    retry();
  }

  return { wait, retry, answered };
})();
