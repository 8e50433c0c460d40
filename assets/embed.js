// This view as a frame in another site's page.
window.discsyn ??= {};
discsyn.embed = (() => {
  function address(isEmbedded, base = `${location.origin}${location.pathname}`) {
    const settings = location.hash.slice(1).split("&");
    const others = settings.filter((setting) => !setting.startsWith("embed="));
    const link = isEmbedded ? [...others, "embed=1"] : others;
    return `${base}#${withLesson(link.join("&"))}`;
  }

  // A teacher's own lesson has to come along. See components/lessons/own_events.py.
  function withLesson(link) {
    const { settings, local } = discsyn.session.workspace;
    const packed = local.lessons?.[settings.lesson];
    return packed ? `${link}&own=${packed}` : link;
  }

  function fullPage() {
    const answers = JSON.stringify(discsyn.session.workspace.local.answers ?? {});
    return `${address(false)}&answers=${encodeURIComponent(answers)}`;
  }

  function showCode() {
    if (location.hash.slice(1) === discsyn.setup.tooLarge) {
      discsyn.notify("This experiment is too large for a link, so it cannot be embedded.");
      return;
    }
    const frame = Object.assign(document.createElement("iframe"), {
      src: address(true, discsyn.room.base()),
      title: "discsyn: a simulated synapse",
      width: "100%",
      height: "600",
    });
    discsyn.apply({
      props: { "embed-code": { children: frame.outerHTML } },
      dialog: "embed-dialog",
    });
  }

  return { address, withLesson, fullPage, showCode };
})();
