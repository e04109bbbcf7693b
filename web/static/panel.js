// Every page works without this file; it only saves reloading and clicking.
"use strict";

const CONTROLS = "a[href], button, summary, [tabindex]";

// replace keeps what the user had done in the old element: folds, scrolling, and the keyboard's place.
function replace(shown, fresh) {
  for (const fold of fresh.querySelectorAll("details[id]")) fold.open = document.getElementById(fold.id)?.open ?? fold.open;
  const scrolled = [...shown.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  const focused = shown.contains(document.activeElement) ? document.activeElement : null;
  shown.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((box, i) => (box.scrollLeft = scrolled[i] ?? 0));
  if (!focused) return;
  const same = (control) => control.tagName === focused.tagName && control.href === focused.href && control.value === focused.value &&
    control.form?.getAttribute("action") === focused.form?.getAttribute("action") && (control.href || control.textContent === focused.textContent);
  [...fresh.querySelectorAll(CONTROLS)].find(same)?.focus({ preventScroll: true });
}

// A click is lost if its target is replaced between the press and the release.
let pressing = false;
for (const type of ["pointerdown", "pointerup", "pointercancel"]) addEventListener(type, () => (pressing = type === "pointerdown"));

function inUse(element) {
  return pressing || !getSelection().isCollapsed || element.querySelector("input:focus, select:focus, textarea:focus");
}

// An element with an id and data-refresh="SECONDS" is replaced from this page, or from data-source, for
// as long as its replacement asks for the same. After the last time, so are those with data-follows="ID".
async function refresh(id) {
  try {
    if (document.hidden) return;
    const response = await fetch(document.getElementById(id).dataset.source ?? location.href);
    if (response.redirected) return location.assign(response.url);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const shown = document.getElementById(id), fresh = page.getElementById(id);
    if (!fresh || inUse(shown)) return;
    replace(shown, fresh);
    if (fresh.dataset.refresh) return;
    for (const follower of document.querySelectorAll(`[data-follows="${id}"]`)) replace(follower, page.getElementById(follower.id));
  } catch {
    // The server may be restarting; the next turn will tell.
  } finally {
    keepFresh(document.getElementById(id));
  }
}

function keepFresh(element) {
  if (element.dataset.refresh) setTimeout(refresh, 1000 * element.dataset.refresh, element.id);
}

document.querySelectorAll("[data-refresh]").forEach(keepFresh);

// On a narrow screen, the sections and tabs scroll sideways.
for (const link of document.querySelectorAll('nav [aria-current="page"]')) {
  link.parentElement.scrollLeft = link.offsetLeft - (link.parentElement.clientWidth - link.offsetWidth) / 2;
}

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

// A chart's slot shows its title at once, and under a finger too.
const readout = Object.assign(document.createElement("div"), { className: "readout" });
document.addEventListener("pointerover", ({ target }) => {
  if (!target.matches?.(".slots rect")) return readout.remove();
  target.dataset.title ??= target.textContent;
  target.replaceChildren();
  readout.textContent = target.dataset.title;
  const chart = target.closest(".chart");
  chart.append(readout);
  const slot = target.getBoundingClientRect(), frame = chart.getBoundingClientRect(), gap = 10;
  const after = slot.right - frame.left + gap, before = slot.left - frame.left - gap - readout.offsetWidth;
  readout.style.left = `${after + readout.offsetWidth <= frame.width ? after : Math.max(0, before)}px`;
});
