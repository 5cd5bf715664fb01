// Sorts a table by the column whose heading is clicked. Empty cells go last.
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = heading.classList.contains("n")
    ? (a, b) => a.replaceAll(",", "") - b.replaceAll(",", "")
    : new Intl.Collator("en", { numeric: true }).compare;
  const cell = (row) => row.cells[heading.cellIndex].textContent;
  const order = (a, b) => !cell(a) - !cell(b) || sign * compare(cell(a), cell(b));
  body.append(...[...body.rows].sort(order));
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
