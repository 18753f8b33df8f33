// The browser's half of the exchange in _app.py. The server holds the case. This sends the boxes,
// one request at a time, shows the reply, and says whenever the figures are not those of the boxes.
(() => {
  const BEAT = 400; // Milliseconds between questions to the server, when there is nothing to send.
  const PATIENCE = 6000; // A server that takes longer over such a question is taken to be lost.
  const WORDS = {
    loading: "Working…",
    working: "Working… The figures below are not yet those of the controls.",
    saving: "Working on the download…",
    typing: "Press Enter to use what you have typed. The figures below are from before it.",
    refused: "These are the last good figures. Nothing can be pinned, searched or saved until this is mended. ",
    lost: "The page has lost its server, so its figures may not match its controls. " +
      "If pensionopt explore has stopped, start it again and open the new address.",
    ready: "The figures are those of the controls.",
  };

  let latest = null; // The server's last reply.
  let boxes = []; // What each box says now.
  let pending = null; // The action that is on its way, if any.
  let notice = ""; // Why the last action failed, if it did.
  let isLost = false;
  let wake = () => {};
  const actions = [];
  const given = new Map();

  const part = (id) => document.getElementById(id);
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const isEdited = () => boxes.some((text, place) => text !== latest.texts[place]);

  function update(id, props) {
    const text = JSON.stringify(props);
    if (given.get(id) !== text) setProps(id, props);
    given.set(id, text);
  }

  function fillBox(place, text) {
    const box = part(`value-${place}`);
    boxes[place] = text;
    if (box.tagName === "SELECT") box.value = text;
    else setProps(box.id, { value: text });
  }

  // An empty box shows the solver's choice, and its slider follows that.
  function followBox(place, chosen) {
    if (part(`value-${place}`).tagName === "SELECT") return;
    update(`value-${place}`, { placeholder: chosen });
    const slider = part(`slider-${place}`);
    const value = parseFloat((boxes[place] || chosen).replaceAll(",", ""));
    if (slider && Number.isFinite(value)) update(slider.id, { value });
  }

  // A box that was changed while the request was away keeps its new text.
  function show(reply, before) {
    reply.texts.forEach((text, place) => {
      if (boxes[place] === before[place] && boxes[place] !== text) fillBox(place, text);
      followBox(place, reply.chosen[place]);
    });
    for (const [id, props] of Object.entries(reply.parts)) update(id, props);
    if (reply.file) save(reply.file);
    if (pending) notice = reply.notice ?? "";
    latest = reply;
  }

  function save({ name, content }) {
    const link = document.createElement("a");
    link.download = name;
    link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
    link.click();
  }

  function isDrawn(selector) {
    return [...document.querySelectorAll(`${selector} .dash-graph`)].every(
      (graph) => graph.querySelector(".js-plotly-plot")?.layout?.meta === latest.drawing,
    );
  }

  function state() {
    if (isLost) return "lost";
    if (!latest) return "loading";
    if (pending?.startsWith("save") && !isEdited()) return "saving";
    if (pending || actions.length || latest.working) return "working";
    if (isEdited()) return "typing";
    if (part("drawn").textContent !== String(latest.drawing) || !isDrawn("#charts")) return "working";
    return latest.faults ? "refused" : "ready";
  }

  function mark() {
    const now = state();
    const hasFrontier = latest?.frontier && (part("frontier-plot").hidden || isDrawn("#frontier-plot"));
    document.body.dataset.state = now;
    document.body.dataset.frontier = now === "ready" && hasFrontier ? "ready" : "stale";
    const words = (now === "ready" && notice) || WORDS[now] + (now === "refused" ? latest.faults : "");
    if (part("status").textContent !== words) part("status").textContent = words;
    document.querySelector("nav").inert = document.querySelector("aside").inert = isLost;
  }

  function ask(action) {
    if (!latest || isLost) return;
    if (action !== "move" || !actions.length) actions.push(action);
    mark();
    wake();
  }

  async function exchange() {
    pending = actions.shift() ?? null;
    const texts = pending ? [...boxes] : null;
    const { drawing, frontier } = latest ?? {};
    try {
      const response = await fetch("/case", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ server: part("server").value, action: pending, texts, drawing, frontier }),
        signal: pending ? null : AbortSignal.timeout(PATIENCE),
      });
      if (!response.ok) throw new Error(response.statusText);
      show(await response.json(), texts ?? latest?.texts ?? []);
      if (isLost && isEdited()) actions.push("move");
      isLost = false;
    } catch {
      isLost = true;
      actions.length = 0;
    }
    pending = null;
    mark();
  }

  function listen() {
    document.addEventListener("input", ({ target }) => {
      const [kind, place] = target.id.split("-");
      if (kind === "slider") fillBox(place, target.value);
      else if (kind === "value") boxes[place] = target.value;
      if (kind === "slider" || target.tagName === "SELECT") ask("move");
      mark();
    });
    const takeBoxes = () => latest && (pending || isEdited()) && ask("move");
    document.addEventListener("keydown", ({ key }) => key === "Enter" && takeBoxes());
    document.addEventListener("focusout", ({ target }) => target.id?.startsWith("value-") && takeBoxes());
    document.addEventListener("click", ({ target }) => target.matches("nav button, .search button") && ask(target.id));
  }

  function loadPoint(click) {
    const texts = click?.points[0].customdata;
    if (!click) return;
    setProps("frontier", { clickData: null }); // So that the same point can be chosen again.
    if (!texts || document.body.dataset.frontier !== "ready") return;
    JSON.parse(texts).forEach((text, place) => fillBox(place, text));
    ask("move");
  }

  async function run() {
    const pause = (time) => new Promise((resolve) => setTimeout((wake = resolve), time));
    while (!part("server")) await pause(30);
    listen();
    mark();
    setInterval(mark, 100);
    for (;;) {
      await exchange();
      if (!actions.length) await pause(BEAT);
    }
  }

  window.dash_clientside = Object.assign(window.dash_clientside || {}, { explore: { loadPoint } });
  run();
})();
