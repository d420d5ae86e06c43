// Sorts and filters the table of records, and steps through them in its order.
const body = document.querySelector("#listing tbody");
const headers = [...document.querySelectorAll("#listing th")];
const [words, verdict, count] = document.querySelectorAll("#finder input, #finder select, #finder output");
const linkOf = (row) => row.querySelector("a");
const shown = () => [...body.rows].filter((row) => !row.hidden);

// A word is sought anywhere in a row; "pga>10" compares the column whose name starts so.
function test(word) {
  const [, name, sign, limit] = word.match(/^([a-z]+)([<>])=?(-?[\d.]+)$/) ?? [];
  const column = name ? headers.findIndex((th) => th.textContent.toLowerCase().startsWith(name)) : -1;
  if (column < 0) return (row) => row.dataset.text.includes(word);
  const value = (row) => parseFloat(row.cells[column].textContent);
  const isEnough = (row) => word.includes("=") && value(row) === +limit;
  return (row) => isEnough(row) || (sign === "<" ? value(row) < +limit : value(row) > +limit);
}

function filter() {
  const tests = words.value.toLowerCase().replace(/\s*([<>]=?)\s*/g, "$1").split(/\s+/).map(test);
  for (const row of body.rows) {
    const isWanted = !verdict.value || row.dataset.verdict.split(" ").includes(verdict.value);
    row.hidden = !(isWanted && tests.every((each) => each(row)));
  }
  count.value = `${shown().length} of ${body.rows.length}`;
}

function sort(header, column) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headers.forEach((each) => each.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const collator = new Intl.Collator("en", { numeric: true });
  const order = header.classList.contains("number") ? (a, b) => a - b : collator.compare;
  const keyed = [...body.rows].map((row) => [row.cells[column].textContent, row]);
  // Blanks come last either way.
  keyed.sort(([a], [b]) => (!a || !b ? !a - !b : sign * order(a, b)));
  keyed.forEach(([, row]) => body.append(row));
}

function mark() {
  const id = (document.querySelector(".card:target") ?? document.querySelector(".card"))?.id;
  for (const row of body.rows) row.classList.toggle("chosen", linkOf(row).hash === `#${id}`);
}

function step(by) {
  const rows = shown();
  const next = rows[rows.findIndex((row) => row.classList.contains("chosen")) + by];
  if (next) location.href = linkOf(next).href;
}

for (const row of body.rows) {
  row.dataset.text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
}
body.onclick = (event) => (location.href = linkOf(event.target.closest("tr")).href);
headers.forEach((header, column) => (header.onclick = () => sort(header, column)));
words.oninput = verdict.onchange = filter;
document.querySelector("#cards").onclick = ({ target }) => target.dataset.step && step(+target.dataset.step);
addEventListener("hashchange", mark);
filter();
mark();
