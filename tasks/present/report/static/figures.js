// The page's data, and the small helpers that the other scripts share.

const DATA = JSON.parse(document.getElementById("data").textContent);
const NOTHING = "–";

// Text goes in as text nodes, so nothing from the data is ever read as HTML.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

function decimals(number, digits) {
  return number.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

// These three write figures as tasks/present/figures.py does.
function percent(share) {
  if (share == null) return NOTHING;
  return share >= 0.9995 && share < 1 ? ">99.9%" : `${decimals(100 * share, 1)}%`;
}

function amount(number) {
  if (number == null) return NOTHING;
  return Math.abs(number) >= 100 ? decimals(number, 0) : `${Number(number.toPrecision(3))}`;
}

function money(value) {
  return value == null ? NOTHING : decimals(value, Math.abs(value) >= 1000 || value === 0 ? 0 : 2);
}

function counted(number, noun) {
  return `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;
}

function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1).replaceAll("_", " ");
}
