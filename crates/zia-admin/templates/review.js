const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

for (const section of document.querySelectorAll(".accounts")) {
  const body = section.querySelector("tbody");
  const rows = [...body.rows];
  const headers = [...section.querySelectorAll("th")];

  headers.forEach((header, column) => {
    header.querySelector("button").addEventListener("click", () => {
      const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", direction === 1 ? "ascending" : "descending");
      const key = (row) => row.cells[column].dataset.order ?? row.cells[column].textContent;
      rows.sort((a, b) => direction * collator.compare(key(a), key(b)));
      rows.forEach((row) => body.append(row));
    });
  });

  section.querySelector("input").addEventListener("input", (event) => {
    const words = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    // This also prints, so that a filtered table cannot pass for the whole.
    const shown = rows.filter((row) => !row.hidden).length;
    section.querySelector("output").textContent = words.length ? `Filtered: ${shown} of ${rows.length} accounts shown` : "";
  });
}
