// Sends the controls' texts to the server, and puts its answers in place. It works nothing out.
const form = document.querySelector("form");
const all = (selector) => [...document.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const boxes = all("form [name]");
const PAUSE_MS = { slider: 60, box: 250 }; // half a typed number is not worth an answer
let turn = 0; // an answer to an earlier turn is dropped
let timer, pressed;

function setState(state) {
  document.body.dataset.state = state;
  const barred = Boolean(pressed) || state === "faulty" || state === "closed";
  all("button").forEach((button) => (button.disabled = barred));
}

function ask(action) {
  const texts = Object.fromEntries(boxes.map((box) => [box.name, box.value]));
  Shiny.setInputValue("request", { action, texts, turn }, { priority: "event" });
}

function changed(pause) {
  if (document.body.dataset.state === "closed") return;
  turn += 1;
  setState("working");
  all("[data-slides]").forEach((slider) => {
    const text = form.elements[slider.dataset.slides].value;
    if (text.trim() && Number.isFinite(Number(text))) slider.value = Number(text);
  });
  clearTimeout(timer);
  timer = setTimeout(ask, pause, "show");
}

function showFaults(faults, text) {
  byId("problem").textContent = text;
  all("[data-fault]").forEach((p) => (p.textContent = faults[p.dataset.fault] ?? ""));
  boxes.forEach((box) => box.setAttribute("aria-invalid", box.name in faults));
}

function say(button, text, failed = false) {
  const place = byId(button.value === "best" ? "said-best" : "said-file");
  place.textContent = text;
  place.className = failed ? "fault" : "hint";
}

function release(text, failed) {
  say(pressed, text, failed);
  pressed.textContent = pressed.dataset.label;
  pressed = undefined;
  setState(document.body.dataset.state);
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  const slid = target.dataset.slides;
  if (slid) form.elements[slid].value = target.value;
  if (!pressed) all("[role=status]").forEach((p) => (p.textContent = ""));
  changed(slid || target.tagName === "SELECT" ? PAUSE_MS.slider : PAUSE_MS.box);
});
all("button").forEach((button) =>
  button.addEventListener("click", () => {
    pressed = button;
    button.dataset.label = button.textContent;
    button.textContent = button.dataset.working;
    say(button, button.value === "report" ? "A whole study of this design takes a while." : "");
    setState(document.body.dataset.state);
    ask(button.value);
  }),
);

// All HTML comes from the server's templates, which escape the user's text.
const handlers = {
  answer({ html, hints }) {
    showFaults({}, "");
    Object.entries(html).forEach(([id, content]) => (byId(id).innerHTML = content));
    all("[data-hint]").forEach((p) => (p.textContent = hints[p.dataset.hint] ?? ""));
    setState("drawing");
  },
  figures({ html }) {
    byId("figures").innerHTML = html;
    setState("ready");
  },
  faults({ faults, text }) {
    showFaults(faults, `${text}\nThe faint figures are for earlier values.`);
    setState("faulty");
  },
  design({ texts, text }) {
    Object.entries(texts).forEach(([name, value]) => (form.elements[name].value = value));
    all("[role=status]").forEach((p) => (p.textContent = ""));
    release(text);
    changed(0);
  },
  file({ name, text }) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    link.download = name;
    link.click();
    setTimeout(URL.revokeObjectURL, 60000, link.href);
    release(`Downloaded ${name}.`);
  },
  failed: ({ text }) => release(text, true),
};
Object.entries(handlers).forEach(([kind, handle]) =>
  Shiny.addCustomMessageHandler(kind, (message) => {
    if ((message.turn ?? turn) === turn) handle(message);
  }),
);

$(document).on("shiny:sessioninitialized", () => changed(0));
$(document).on("shiny:disconnected", () => {
  showFaults({}, "Tideworth has stopped. Run tideworth explore again.");
  setState("closed");
});
