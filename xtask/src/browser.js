// Appended to a review page: uses it as a reader would, and leaves what it saw in the document.
addEventListener("load", () => {
  const table = document.querySelector(".accounts");
  const headings = [...table.querySelectorAll("th button")];
  const position = (heading) => headings.findIndex((button) => button.textContent.startsWith(heading));
  const visible = () => [...table.querySelectorAll("tbody tr")].filter((row) => row.offsetHeight > 0);
  const column = (heading) => visible().map((row) => row.cells[position(heading)].textContent);
  const sortedBy = (heading) => {
    headings[position(heading)].click();
    return column(heading);
  };
  const filteredBy = (text) => {
    const input = table.querySelector("input");
    input.value = text;
    input.dispatchEvent(new Event("input"));
    return column("Login");
  };

  const seen = {
    "ranks ascending": sortedBy("Rank").join(" "),
    "ranks descending": sortedBy("Rank").join(" "),
    "password ages sort as numbers": sortedBy("Password age").slice(0, 4).join(" "),
    "filtered": filteredBy("NETWORK dormant"),
    "filter notice": table.querySelector("output").textContent,
    "name and role holding markup": filteredBy("bob") && [...column("Name"), ...column("Role")],
    "rows once the filter is cleared": filteredBy("").length,
    "markup stayed text": document.title !== "ran",
    "nothing is loaded or linked":
      document.querySelectorAll("[src], [href]").length + performance.getEntriesByType("resource").length === 0,
  };
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: JSON.stringify(seen) }));
});
