// Every page works without this file; it only saves reloading and clicking.
"use strict";

// An element with an id and data-refresh="SECONDS" is replaced from the server,
// for as long as its replacement asks for the same.
async function refresh(id) {
  const shown = document.getElementById(id);
  // Replacing it would take the keyboard's place, or a selection, away.
  const inUse = shown.contains(document.activeElement) || !getSelection().isCollapsed;
  if (!document.hidden && !inUse) {
    try {
      const response = await fetch(location.href);
      if (response.redirected) return location.assign(response.url);
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
      if (fresh) shown.replaceWith(fresh);
    } catch {
      // The server may be restarting; the next turn will tell.
    }
  }
  keepFresh(document.getElementById(id));
}

function keepFresh(element) {
  if (element.dataset.refresh) setTimeout(refresh, 1000 * element.dataset.refresh, element.id);
}

document.querySelectorAll("[data-refresh]").forEach(keepFresh);

// A button with data-confirm asks first.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// A checkbox with data-select-all="NAME" ticks every checkbox of that name.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.selectAll) return;
  for (const box of document.getElementsByName(target.dataset.selectAll)) box.checked = target.checked;
});
