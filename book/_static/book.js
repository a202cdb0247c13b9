// What the theme lacks on a phone: a cue where content scrolls, larger figures, a drawer that closes.

function markScrollers() {
  const SCROLLERS = "div.math mjx-container, span.math, .pst-scrollable-table-container, .text_html, pre";
  const observer = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      // The cue itself changes the widths, and a box that barely overflows would flicker for ever.
      target.classList.remove("scrolls");
      // A formula's hidden copy for screen readers can be wider than the formula.
      const formula = target.matches(".math, .math *") && target.querySelector("mjx-math");
      const scrolls = (formula ? formula.offsetWidth : target.scrollWidth) > target.clientWidth + 2;
      target.classList.toggle("scrolls", scrolls);
      if (!formula) continue; // the theme gives the others their tab stop
      if (scrolls) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  document.querySelectorAll(`article :is(${SCROLLERS})`).forEach((box) => observer.observe(box));
}

// Otherwise a line can begin with the full stop that follows a formula.
function keepPunctuation() {
  for (const formula of document.querySelectorAll("article span.math")) {
    const [marks] = formula.nextSibling?.nodeValue?.match(/^[.,;:?)]+/) ?? [];
    if (!marks) continue;
    formula.nextSibling.deleteData(0, marks.length);
    formula.append(marks);
  }
}

function enlargeFigures() {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.className = "enlarged";
  dialog.ariaLabel = "Enlarged figure";
  dialog.innerHTML = '<button class="btn btn-primary">Close</button><div tabindex="0"></div>';
  dialog.onclick = () => dialog.close();
  for (const holder of document.querySelectorAll("article :is(figure, .cell_output:not(:has(figure))):has(img)")) {
    const enlarge = () => {
      dialog.lastChild.replaceChildren(holder.querySelector("img:not([hidden])").cloneNode());
      dialog.showModal();
    };
    const button = document.createElement("button");
    Object.assign(button, { className: "enlarge", textContent: "Enlarge the figure", onclick: enlarge });
    holder.insertBefore(button, holder.querySelector(":scope > figcaption"));
    holder.querySelectorAll("img").forEach((picture) => (picture.onclick = enlarge));
  }
}

document.addEventListener("click", ({ target }) => target.closest("dialog a[href]")?.closest("dialog").close());
document.addEventListener("DOMContentLoaded", enlargeFigures);
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  keepPunctuation();
  markScrollers();
});
