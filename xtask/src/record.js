// Appended to the record of a certification: reads it as an auditor would, and leaves what it saw in the document.
addEventListener("load", () => {
  const top = (selector) => document.querySelector(selector).getBoundingClientRect().top;
  const texts = (elements) => [...elements].map((element) => element.textContent);
  const rows = [...document.querySelectorAll(".decisions tbody tr")].map((row) => texts(row.cells));

  const seen = {
    "what is open comes first": top(".open") < top(".decisions"),
    "open": texts(document.querySelectorAll(".open b")),
    "decisions": rows.length,
    "a deleted account": rows.find(([login]) => login.startsWith("dave")).slice(2),
    "markup stayed text": document.title !== "ran",
    "nothing is loaded or linked":
      document.querySelectorAll("[src], [href]").length + performance.getEntriesByType("resource").length === 0,
  };
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: JSON.stringify(seen) }));
});
