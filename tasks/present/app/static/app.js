// What every page of the app does. The pages themselves come from the server.

const POLL_MILLISECONDS = 10_000;

function noteEdition(edition) {
  if (edition === document.body.dataset.edition) return;
  if (document.body.dataset.edition) document.getElementById("newer").hidden = false;
  else if (document.querySelector(".steps")) location.reload(); // the first plan has arrived
}

async function askForEdition() {
  if (document.hidden) return;
  const answer = await fetch("/edition").catch(() => null);
  if (answer?.ok) noteEdition(await answer.text());
}

setInterval(askForEdition, POLL_MILLISECONDS);
document.addEventListener("visibilitychange", askForEdition);

for (const select of document.querySelectorAll("[data-submit-on-change] select")) {
  select.addEventListener("change", () => select.form.requestSubmit());
}

for (const form of document.querySelectorAll("[data-slow]")) {
  form.addEventListener("submit", () => (form.ariaBusy = "true"));
  addEventListener("pageshow", () => (form.ariaBusy = null));
}

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const text = document.getElementById(button.dataset.copy);
    getSelection().selectAllChildren(text);
    // Over plain HTTP to another machine there is no clipboard, and the text is only selected.
    await navigator.clipboard?.writeText(text.textContent).then(() => (button.textContent = "Copied"));
  });
}
