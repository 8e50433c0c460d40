// Whatever has a data-tip explains itself on hover, focus or tap, in one box that nothing clips.
window.discsyn ??= {};
discsyn.tips = (() => {
  const GAP = 6;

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

  function start() {
    for (const type of ["pointerover", "focusin"]) {
      addEventListener(type, ({ target }) => show(target.closest?.("[data-tip]")));
    }
    addEventListener("focusout", () => show(null));
    addEventListener("keydown", ({ key }) => key === "Escape" && show(null));
  }

  return { start };
})();
