// This view as a frame in another site's page.
window.discsyn ??= {};
discsyn.embed = (() => {
  function address(isEmbedded) {
    const settings = location.hash.slice(1).split("&");
    const others = settings.filter((setting) => !setting.startsWith("embed="));
    const link = isEmbedded ? [...others, "embed=1"] : others;
    return `${location.origin}${location.pathname}#${link.join("&")}`;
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
      src: address(true),
      title: "discsyn: a simulated synapse",
      width: "100%",
      height: "600",
    });
    discsyn.apply({
      props: { "embed-code": { children: frame.outerHTML } },
      dialog: "embed-dialog",
    });
  }

  return { address, fullPage, showCode };
})();
