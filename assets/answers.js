// Typed answers about a file: see components/pages/questions.py. A form's boxes are sent together,
// because its reply redraws the form, and would cut short whatever is being typed.
(() => {
  function send(form) {
    const assume = {};
    let slot;
    for (const box of form.querySelectorAll("[data-answer]")) {
      const [owner, key] = JSON.parse(box.dataset.answer);
      slot = owner;
      assume[key] = box.querySelector("input").value;
    }
    discsyn.session.send({ do: "choose", with: { slot, assume } });
  }

  addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.closest?.("[data-answer]")) send(target.closest(".form"));
  });
  addEventListener("click", ({ target }) => {
    // The form's other buttons redraw it too, so what has been typed goes first.
    const form = target.closest?.(".form button")?.closest(".form");
    if (form?.querySelector("[data-answer]")) send(form);
  });
})();
