// Sorts a table by the column whose heading is clicked, and searches and unfolds a long one.
function tend(figure) {
  const table = figure.querySelector("table"), body = table.tBodies[0];
  const headings = [...table.tHead.rows[0].cells];
  const search = figure.querySelector("input"), unfold = figure.querySelector(".unfold");
  let most = body.rows.length, rows;

  // The rows that are folded away wait as JSON, which costs the browser nothing until it is read.
  const allRows = () => (rows ??= [
    ...[...body.rows].map((row) => [...row.cells].map((cell) => cell.textContent)),
    ...JSON.parse(figure.querySelector("script")?.textContent ?? "[]"),
  ]);

  function show() {
    const words = search?.value.toLowerCase() ?? "";
    const found = allRows().filter((row) => row.some((cell) => cell.toLowerCase().includes(words)));
    body.replaceChildren();
    for (const cells of found.slice(0, most)) {
      const row = body.appendChild(document.createElement("tr"));
      cells.forEach((textContent, i) =>
        Object.assign(row.insertCell(), { textContent, className: headings[i].className }));
    }
    if (!unfold) return;
    unfold.hidden = found.length <= most;
    unfold.textContent = `Show all ${found.length.toLocaleString("en")} rows`;
  }

  function sortBy(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1, i = heading.cellIndex;
    const value = (cell) => parseFloat(cell.replaceAll(",", ""));
    const compare = heading.classList.contains("n")
      ? (a, b) => value(a) - value(b)
      : new Intl.Collator("en", { numeric: true }).compare;
    allRows().sort((a, b) => !a[i] - !b[i] || sign * compare(a[i], b[i])); // empty cells go last
    for (const other of headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    show();
  }

  for (const heading of headings) heading.addEventListener("click", () => sortBy(heading));
  search?.addEventListener("input", show);
  unfold?.addEventListener("click", () => {
    allRows();
    most = Infinity;
    show();
  });
}

document.querySelectorAll(".table").forEach(tend);
