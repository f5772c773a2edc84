// Long tables are shown a page at a time. Back and reload keep the open lists and their pages.
"use strict";

const PAGE_SIZE = 20, LONGEST_UNPAGED = 40;
const lists = [...document.querySelectorAll("details")];
const place = history.state ?? { open: lists.map((list) => list.open), pages: {} };
const remember = () => history.replaceState(place, "");

function addPages(table, index) {
  const rows = [...table.rows].filter((row) => row.cells[0]?.tagName === "TD");
  if (rows.length <= LONGEST_UNPAGED) return;
  const pager = document.getElementById("pager").content.firstElementChild.cloneNode(true);
  const [previous, next, count] = pager.children;
  function turnTo(page) {
    const start = page * PAGE_SIZE, stop = Math.min(start + PAGE_SIZE, rows.length);
    rows.forEach((row, at) => row.classList.toggle("paged", at < start || at >= stop));
    const [first, last, all] = [start + 1, stop, rows.length].map((each) => each.toLocaleString("en"));
    count.textContent = `${first}–${last} of ${all}`;
    previous.disabled = page === 0;
    next.disabled = stop === rows.length;
    place.pages[index] = page;
  }
  for (const [button, step] of [[previous, -1], [next, 1]]) {
    button.onclick = () => {
      turnTo(place.pages[index] + step);
      remember();
    };
  }
  table.before(pager);
  turnTo(Math.min(place.pages[index] ?? 0, Math.ceil(rows.length / PAGE_SIZE) - 1));
}

document.querySelectorAll("table").forEach(addPages);
lists.forEach((list, index) => {
  list.open = place.open[index];
  list.ontoggle = () => {
    place.open[index] = list.open;
    remember();
  };
});
