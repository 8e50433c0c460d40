// A room's address, shown for the projector. See components/server/room.py.

const NO_NETWORK = "No other device can reach this computer. See what the command has printed.";

let address = "";

async function show() {
  const response = await fetch(`${discsyn.setup.api}room`).catch(() => null);
  if (!response?.ok) return;
  const room = await response.json();
  address = room.address;
  discsyn.apply({
    text: { "room-address": address, "room-problem": room.isReachable ? "" : NO_NETWORK },
    attributes: {
      room: { hidden: false, "data-teachers": room.isTeachers },
      "room-picture": { src: room.picture },
    },
  });
}

discsyn.room = {
  start() {
    if (!discsyn.setup.isRoom) return;
    show();
    for (const type of ["focus", "online"]) addEventListener(type, show);
  },

  /** What links for other people start with. The teacher's own page may be at localhost. */
  base: () => address || `${location.origin}${location.pathname}`,

  project: () => document.getElementById("room")?.requestFullscreen?.(),
};
