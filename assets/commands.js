// Clicks. An element's data-event goes to the server; its data-command is one of these.
(window.discsyn ??= {}).commands = (() => {
  const COMMANDS = {
    play: () => discsyn.play.toggle(),
    cancel: (task) => discsyn.work.cancel(task),
    request: (task) => discsyn.work.request(task),
    reconnect: () => discsyn.connection.retry(),
    dismiss: () => discsyn.notify(""),
    openDrawer: () => dash_clientside.set_props("drawer", { opened: true }),
    toggleLook: (name) => discsyn.look.toggle(name),
    downloadCsv: () => discsyn.work.downloadCsv(),
    downloadFigures: (format) => discsyn.libraries.loaded.then(() => discsyn.slides.download(format)),
    downloadInteractive() {
      const [slider, title] = ["slider", "heading"].map((id) => document.getElementById(`figure-${id}`).value);
      discsyn.work.request("figure", { figure: { slider, title } });
      dash_clientside.set_props("figure-dialog", { opened: false });
    },
    downloadNotebookFigure: (format) => discsyn.slides.download(format, "groups"),
    removeGroup: (name) =>
      confirm(`Remove “${name}” and its slices?`) && discsyn.session.send({ do: "remove_group", with: name }),
    makeClassLink() {
      const code = `hebb-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}`;
      offerLink(`v=1&lesson=unknown-bottles&step=1&class=${code}`, "class-link");
    },
    copyLessonLink: (link) => offerLink(link, "own-link"),
    openLesson: () => discsyn.files.choose(([file]) => discsyn.files.openLesson(file)),
    removeLesson: (name) =>
      confirm("Remove this lesson? Until it is opened again, downloads leave its answers out.") &&
      discsyn.session.send({ do: "remove_lesson", with: name }),
    chooseFile: (slot) => discsyn.files.choose((files) => discsyn.files.acceptFiles(slot, files), true),
    removeFile: (slot) => discsyn.files.remove(slot),
    openExperiment: () => discsyn.files.choose(([file]) => discsyn.files.openExperiment(file)),
    forgetAnswers: () =>
      confirm("Delete all your answers, your notebook and your bottles?") && discsyn.session.send({ do: "forget_answers" }),
    chooseClassFiles: () => discsyn.files.choose(discsyn.marking.add, true),
    clearClassFiles: () => discsyn.marking.clear(),
    projectRoom: () => discsyn.room.project(),
    showEmbed: () => discsyn.embed.showCode(),
    openFullPage: () => window.open(discsyn.embed.fullPage(), "_blank", "noopener"),
    copyText(id, button) {
      button.textContent = copy(document.getElementById(id).textContent)
        ? "Copied"
        : "Select it and copy";
    },
    copyLink() {
      if (location.hash.slice(1) === discsyn.setup.tooLarge)
        return discsyn.work.request("experiment-file");
      discsyn.notify(
        copy(`${discsyn.room.base()}#${discsyn.embed.withLesson(location.hash.slice(1))}`) ? "The link is copied." : "Copy the link from the address bar.",
      );
    },
  };

  const READS_WORKSPACE = ["play", "request", "downloadNotebookFigure", "downloadCsv", "downloadFigures", "copyLink", "showEmbed", "openFullPage"];

  function start() {
    addEventListener("popstate", () => dash_clientside.set_props("figure-dialog", { opened: false }));
    addEventListener("click", ({ target }) => {
      const source = target.closest?.("[data-event], [data-command]");
      if (!source || source.disabled) return;
      const { event, command, argument } = source.dataset;
      if (event) discsyn.session.send(JSON.parse(event));
      else if (!READS_WORKSPACE.includes(command)) COMMANDS[command](argument, source);
      else discsyn.session.whenInStep(() => COMMANDS[command](argument, source));
    });
    // An answer about a file: see components/pages/questions.py.
    addEventListener("change", ({ target }) => {
      const question = target.closest?.("[data-choose]");
      if (!question) return;
      const [slot, option, key] = JSON.parse(question.dataset.choose);
      discsyn.session.send({ do: "choose", with: { slot, [option]: { [key]: target.value } } });
    });
  }

  function offerLink(fragment, id) {
    const link = `${discsyn.room.base()}#${fragment}`;
    document.getElementById(id).textContent = `${copy(link) ? "Copied" : "Copy this"}: ${link}`;
  }

  // navigator.clipboard does not exist on an intranet's plain http. Safari copies only a selection,
  // and a dialog lets nothing outside it have the focus.
  function copy(text) {
    const focused = document.activeElement;
    const box = Object.assign(document.createElement("textarea"), { value: text, readOnly: true, className: "unseen" });
    (document.querySelector("[role=dialog]") ?? document.body).append(box);
    box.focus({ preventScroll: true });
    box.setSelectionRange(0, box.value.length);
    const copied = document.execCommand("copy");
    box.remove();
    focused?.focus({ preventScroll: true });
    return copied;
  }

  return { start };
})();
