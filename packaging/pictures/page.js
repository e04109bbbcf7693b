// These functions run in the panel's pages. Each finds things as a user does, by their words, and throws if it cannot.
(() => {
  const visible = (selector, within = document) => [...within.querySelectorAll(selector)].filter((e) => e.checkVisibility());

  // words leaves out the text that is only for screen readers.
  function words(element) {
    const copy = element.cloneNode(true);
    copy.querySelectorAll(".unseen").forEach((e) => e.remove());
    return copy.textContent.trim();
  }

  function must(found, what) {
    if (!found) throw new Error(`the page has no ${what}`);
    return found;
  }

  const says = (pattern) => (element) => new RegExp(`^${pattern}$`).test(words(element));

  function field(pattern) {
    const label = visible("label").find(says(pattern));
    return must(label?.control ?? visible("[aria-label]").find((e) => new RegExp(`^${pattern}$`).test(e.ariaLabel)), `field ${pattern}`);
  }

  return {
    press(pattern, rowPattern) {
      const places = rowPattern
        ? visible("main tr, main .cause").filter((row) => new RegExp(rowPattern).test(row.innerText))
        : visible("main");
      const controls = places.flatMap((place) => visible("a, button", place));
      window.confirm = () => true;
      must(controls.find(says(pattern)), `link or button ${pattern}`).click();
    },
    section(pattern) {
      must(visible("header nav a").find(says(pattern)), `section ${pattern}`).click();
    },
    unfold(pattern) {
      must(visible("summary").find(says(pattern)), `fold ${pattern}`).parentElement.open = true;
    },
    fill(pattern, value) {
      const input = field(pattern);
      input.value = value;
      must(input.value === value, `value ${value} for ${pattern}`);
    },
    choose(pattern, optionPattern) {
      must([...field(pattern).options].find(says(optionPattern)), `choice ${optionPattern}`).selected = true;
    },
    tick(pattern) {
      field(pattern).click();
    },
    see(pattern) {
      must(document.readyState === "complete" && new RegExp(pattern).test(document.querySelector("main").innerText), `text ${pattern}`);
    },
    lack(selector) {
      if (document.querySelector(selector)) throw new Error(`the page still has ${selector}`);
    },
    // The link is fetched, because a click would leave the file in the user's own folder of downloads.
    async download(pattern) {
      const response = await fetch(must(visible("main a").find(says(pattern)), `link ${pattern}`).href);
      must(response.ok && (await response.text()), "file to download");
    },
    // The area runs from the top of the first element to the bottom of the last.
    area(first, last) {
      const box = (selector) => must(document.querySelector(selector), selector).getBoundingClientRect();
      return { top: Math.floor(box(first).top + scrollY), bottom: Math.ceil(box(last).bottom + scrollY) };
    },
  };
})()
