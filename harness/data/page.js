// Lets each table be sorted by a click on a heading, and filtered by the box above it.
const words = new Intl.Collator("en", { numeric: true });
const number = (cell) => Number((cell.dataset.value ?? "x").replace("inf", "Infinity"));

function compare(a, b) {
  const [x, y] = [number(a), number(b)];
  if (isNaN(x) && isNaN(y)) return words.compare(a.textContent, b.textContent);
  return isNaN(x) - isNaN(y) || (x > y) - (x < y);
}

for (const table of document.querySelectorAll("table.data")) {
  const body = table.tBodies[0];
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    headings.forEach((other) => (other.ariaSort = null));
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
  }));
  if (body.rows.length < 6) continue;
  const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter rows" });
  box.ariaLabel = box.placeholder;
  box.addEventListener("input", () => {
    const wanted = box.value.toLowerCase().split(",").map((part) => part.trim());
    for (const row of body.rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !wanted.every((part) => text.includes(part));
    }
  });
  table.before(box);
}
