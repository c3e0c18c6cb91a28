// The filters, the search, the order and the open item are kept in the address, for a reload, a link and Back.

const FIELDS = [...document.querySelectorAll(".filters [name]")];
const nameInAddress = (field) => `${field.closest("section").id}-${field.name}`;
const inAddress = () => new URLSearchParams(location.hash.slice(1));

function remember() {
  const given = [...FIELDS.map((field) => [nameInAddress(field), field.value]), ["sort", view.sort], ["open", opened?.name]];
  const hash = `#${new URLSearchParams(given.filter(([, value]) => value))}`;
  const isStep = inAddress().get("open") !== (opened?.name ?? null);
  if (hash !== location.hash) history[isStep ? "pushState" : "replaceState"](null, "", hash);
}

function restore() {
  const given = inAddress();
  const namesSection = location.hash && !given.has("sort");
  if (!namesSection) {
    for (const field of FIELDS) field.value = given.get(nameInAddress(field)) ?? "";
    const isKnown = COLUMNS.some(({ name }) => [name, `-${name}`].includes(given.get("sort")));
    view.sort = isKnown ? given.get("sort") : USUAL_SORT;
  }
  drawLists();
  drawItems(ITEMS.find(({ name }) => name === given.get("open")));
  if (given.has("sort")) (opened?.row ?? FIELDS.findLast(({ value }) => value) ?? search).closest("tr, .filters").scrollIntoView();
}

addEventListener("input", () => {
  drawLists();
  remember();
});
addEventListener("popstate", restore);
restore();
