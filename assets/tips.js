// Whatever has a data-tip explains itself on hover, focus or tap, in one box that nothing clips.
window.discsyn ??= {};
discsyn.tips = (() => {
  const GAP = 6;
  const HINTS = ".control:is(:hover, :focus-within) .hint";

  function show(term) {
    const tip = document.getElementById("tip");
    if (!term && tip.hidden) return;
    tip.hidden = !term;
    if (!term) return;
    tip.textContent = term.dataset.tip;
    term.setAttribute("aria-describedby", "tip");
    const { left, top, bottom } = term.getBoundingClientRect();
    const fitsBelow = bottom + GAP + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(GAP, Math.min(left, innerWidth - tip.offsetWidth - GAP))}px`;
    tip.style.top = `${fitsBelow ? bottom + GAP : top - GAP - tip.offsetHeight}px`;
  }

  // The sidebar's hints lie at its foot, or at its head while the focus is down there.
  function placeHints() {
    const sidebar = document.getElementById("sidebar");
    const focused = document.activeElement;
    const control = sidebar.contains(focused) && (focused.closest(".control") ?? focused);
    const tallest = Math.max(...[...sidebar.querySelectorAll(HINTS)].map((h) => h.offsetHeight));
    const isCovered = control && control.getBoundingClientRect().bottom > innerHeight - tallest;
    sidebar.toggleAttribute("data-hints-above", isCovered);
    sidebar.style.setProperty("--head", `${sidebar.getBoundingClientRect().top}px`);
  }

  function start() {
    for (const type of ["pointerover", "focusin", "focusout", "scroll"]) {
      document.getElementById("sidebar").addEventListener(type, () => {
        if (!discsyn.controls.dragging || type === "focusin") requestAnimationFrame(placeHints);
      });
    }
    for (const type of ["pointerover", "focusin"]) {
      addEventListener(type, ({ target }) => show(target.closest?.("[data-tip]")));
    }
    addEventListener("focusout", () => show(null));
    addEventListener("keydown", ({ key }) => key === "Escape" && show(null));
  }

  return { start };
})();
