// A finger on a slider. Mantine takes every touch for a drag, so a swipe could not scroll past
// it. It now hears of a touch only once that moves sideways; a tap reaches it as a click.

const SLOP = 6; // px that a finger moves before its direction counts

/** @type {{ slider: Element, x: number, y: number } | null} */
let undecided = null;

/** @param {TouchEvent} event */
function begin(event) {
  const slider = event.target instanceof Element && event.target.closest(".mantine-Slider-root");
  if (!slider) return;
  event.stopPropagation();
  const { clientX: x, clientY: y } = event.changedTouches[0];
  undecided = { slider, x, y };
}

/** @param {TouchEvent} event */
function move(event) {
  if (!undecided) return;
  const { clientX, clientY } = event.changedTouches[0];
  const [across, down] = [Math.abs(clientX - undecided.x), Math.abs(clientY - undecided.y)];
  if (Math.max(across, down) < SLOP) return;
  if (across > down) {
    const press = new MouseEvent("mousedown", { bubbles: true, clientX, clientY });
    undecided.slider.querySelector(".mantine-Slider-track")?.dispatchEvent(press);
  }
  undecided = null;
}

addEventListener("touchstart", begin, { capture: true, passive: true });
addEventListener("touchmove", move, { capture: true, passive: true });
for (const type of ["touchend", "touchcancel"]) {
  addEventListener(type, () => {
    undecided = null;
  });
}
