// Sorts the tables, and draws the scatter plot of the two chosen settings.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function sortBy(heading) {
  const isName = heading.classList.contains("name");
  const was = heading.getAttribute("aria-sort");
  const ascending = was ? was === "descending" : isName;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const compare = isName
    ? (a, b) => text(a).localeCompare(text(b), "en", { numeric: true })
    : (a, b) => (Number(text(a)) || 0) - (Number(text(b)) || 0);
  const body = heading.closest("table").tBodies[0];
  body.append(...[...body.rows].sort((a, b) => (ascending ? compare(a, b) : compare(b, a))));
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => sortBy(heading));
}

// The pixel of a run along an axis, which is 0 or 1.
function pixel([, seconds, solved], axis) {
  const [least, most] = data.seconds;
  const [near, far] = data.corners.map((corner) => corner[axis]);
  const time = solved ? Math.max(seconds, least) : most;
  return near + ((far - near) * Math.log(time / least)) / Math.log(most / least);
}

function setUpScatter(svg) {
  const colours = { sat: "#0072B2", unsat: "#D55E00", neither: "#828282" };
  const [selects, tip] = [[byId("x"), byId("y")], byId("tip")];
  const element = (name, attributes) => {
    const made = document.createElementNS(svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    return made;
  };
  const titles = [...svg.querySelectorAll("text")].filter((t) => t.textContent.includes("(seconds)"));
  titles.sort((a, b) => a.hasAttribute("transform") - b.hasAttribute("transform"));
  const points = svg.appendChild(element("g", { id: "points" }));

  function draw() {
    const chosen = selects.map((select) => select.selectedIndex);
    const names = chosen.map((at) => data.settings[at]);
    titles.forEach((title, axis) => (title.textContent = `${names[axis]} (seconds)`));
    points.replaceChildren();
    for (const [file, row] of data.files) {
      const runs = chosen.map((at) => row[at]);
      if (runs.includes(null)) continue;
      const fill = colours[runs.find(([, , solved]) => solved)?.[0] ?? "neither"];
      const [cx, cy] = runs.map(pixel).map((value) => value.toFixed(1));
      const point = points.appendChild(element("circle", { cx, cy, r: 3.5, fill, opacity: 0.6 }));
      point.addEventListener("pointerenter", (event) => {
        const lines = runs.map(([answer, seconds], axis) => `${names[axis]}: ${answer}, ${seconds} s`);
        tip.textContent = [file, ...lines].join("\n");
        Object.assign(tip.style, { left: `${event.clientX + 12}px`, top: `${event.clientY + 12}px` });
        tip.hidden = false;
      });
      point.addEventListener("pointerleave", () => (tip.hidden = true));
    }
    const picture = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
    URL.revokeObjectURL(byId("save").href);
    byId("save").href = URL.createObjectURL(picture);
  }

  selects.forEach((select, axis) => {
    select.append(...data.settings.map((name) => new Option(name)));
    select.selectedIndex = axis;
    select.addEventListener("change", draw);
  });
  draw();
}

if (byId("scatter")) setUpScatter(byId("scatter").querySelector("svg"));
