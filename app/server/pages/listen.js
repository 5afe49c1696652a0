// The listening page. The server keeps no state, so each request names the units that it means.

const $ = (id) => document.getElementById(id);
const TOP_SCORE = 5; // the page's scale; the server's is 0 to 1
const CONTEXT = 2; // syllables played on either side of an alternative
const SHOWN = 6; // characters of a recording on either side of its unit
const audio = $("audio");

// `heard` is the server's own selection. For each of its syllables, `picks` has the alternative
// in use (0 is the server's), and `scores` has the score given to each alternative.
let heard, before, picks, scores;
let syllable = 0;
let newest = 0; // only the sound that was asked for last is played
let stopAt = Infinity;
let busy = false;

async function call(route, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" } };
  const answer = await fetch(
    `/pages/api/listen/${route}`,
    body && { ...post, body: JSON.stringify(body) },
  ).catch(() => {
    throw new Error("The server does not answer; start it with: shengyun units listen");
  });
  const data = await answer.json();
  if (!answer.ok) throw new Error(data.error.message);
  return data;
}

function guarded(action) {
  return async (...values) => {
    $("error").textContent = "";
    try {
      await action(...values);
    } catch (error) {
      $("error").textContent = error.message;
      $("error").scrollIntoView({ block: "nearest" });
    }
  };
}

// For what writes: a second press while the first is under way must not write twice.
function once(action) {
  return guarded(async () => {
    if (busy) return;
    busy = true;
    await action().finally(() => (busy = false));
  });
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function unitsOf(choices) {
  const pairs = heard.syllables.map((each, index) => [index, each.alternatives[choices[index]]?.unit]);
  return Object.fromEntries(pairs.filter(([, unit]) => unit));
}

function sound(wav, start = 0, end = Infinity) {
  URL.revokeObjectURL(audio.src);
  const bytes = Uint8Array.from(atob(wav), (character) => character.charCodeAt(0));
  audio.src = URL.createObjectURL(new Blob([bytes], { type: "audio/wav" }));
  audio.currentTime = start;
  stopAt = end;
  audio.play().catch(() => {}); // a newer sound took its place
}

async function play(choices, start, end) {
  const ticket = ++newest;
  const own = choices.some(Boolean);
  const { wav } = own ? await call("hear", { text: heard.text, units: unitsOf(choices) }) : heard;
  if (ticket === newest) sound(wav, start, end);
}

function playInContext(alternative) {
  const first = heard.syllables[syllable - CONTEXT], last = heard.syllables[syllable + CONTEXT];
  return play(picks.with(syllable, alternative), first?.start, last?.end);
}

function follow() {
  if (audio.currentTime >= stopAt) audio.pause();
  heard.syllables.forEach(({ start, end }, index) => {
    const now = !audio.paused && start <= audio.currentTime && audio.currentTime < end;
    $("syllables").children[index].classList.toggle("sounding", now);
  });
  if (!audio.paused) requestAnimationFrame(follow);
}

async function hear(text, earlier) {
  const ticket = ++newest;
  const answer = await call("hear", { text });
  if (ticket !== newest && !earlier) return;
  [heard, before, syllable] = [{ ...answer, text }, earlier, 0];
  picks = heard.syllables.map(() => 0);
  scores = heard.syllables.map(() => new Map());
  $("unread").textContent = heard.unread && `Not spoken: ${heard.unread}`;
  $("status").textContent = "";
  $("syllables").replaceChildren(...heard.syllables.map(syllableButton));
  $("judging").hidden = false;
  $("before").hidden = !before;
  open(0);
  sound(heard.wav);
}

function syllableButton({ char, pinyin, alternatives }, index) {
  const button = element("button", {}, element("span", { lang: "zh-CN" }, char), element("small", {}, pinyin));
  const earlier = before?.syllables[index].alternatives[0];
  if (earlier && String(earlier.unit) !== String(alternatives[0]?.unit)) {
    button.classList.add("changed");
    button.title = "The new weights changed this unit";
  }
  button.onclick = guarded(() => (open(index), playInContext(picks[index])));
  return button;
}

function open(index) {
  syllable = Math.max(0, Math.min(index, heard.syllables.length - 1));
  const { char, pinyin, alternatives } = heard.syllables[syllable];
  $("choosing-title").textContent = alternatives.length
    ? `Units for ${char} ${pinyin}, by the recording that each is cut from`
    : `No recording has ${char} ${pinyin}, so it is generated`;
  $("alternatives").replaceChildren(...alternatives.map(alternativeRow));
  $("choosing").hidden = false;
  refresh();
  $("syllables").children[syllable].focus();
}

function alternativeRow({ unit: [recording, position], text, cost }, index) {
  const characters = [...text];
  const words = element(
    "span",
    { lang: "zh-CN" },
    characters.slice(Math.max(position - SHOWN, 0), position).join(""),
    element("mark", {}, characters[position]),
    characters.slice(position + 1, position + 1 + SHOWN).join(""),
  );
  const note = element("span", { className: "hint" }, `cost ${cost.toFixed(2)}${index ? "" : ", selected"}`);
  const button = element("button", { role: "radio", title: recording }, words, note);
  button.onclick = guarded(() => (pick(index), playInContext(index)));
  const grades = Array.from({ length: TOP_SCORE + 1 }, (_, n) => new Option(`${TOP_SCORE - n} of ${TOP_SCORE}`, TOP_SCORE - n));
  const grade = element("select", { ariaLabel: `Score of ${words.textContent}` }, new Option("no score", ""), ...grades);
  grade.onchange = () => score(index, grade.value === "" ? undefined : Number(grade.value));
  return element("div", {}, button, grade);
}

function pick(index) {
  picks[syllable] = index;
  refresh();
}

function score(index, value) {
  if (value === undefined) scores[syllable].delete(index);
  else scores[syllable].set(index, value);
  refresh();
}

// The pick is worth the top score until it is given another.
function scoresAt(index) {
  const touched = picks[index] || scores[index].size;
  return new Map(touched ? [[picks[index], TOP_SCORE], ...scores[index]] : []);
}

function refresh() {
  [...$("syllables").children].forEach((button, index) => {
    button.ariaPressed = index === syllable;
    button.tabIndex = index === syllable ? 0 : -1;
    button.classList.toggle("scored", scoresAt(index).size > 0);
  });
  [...$("alternatives").children].forEach(({ children: [button, grade] }, index) => {
    button.ariaChecked = index === picks[syllable];
    button.tabIndex = grade.tabIndex = index === picks[syllable] ? 0 : -1;
    grade.value = scoresAt(syllable).get(index) ?? "";
  });
}

function showWeights({ weights, first, judged }) {
  const most = Math.max(...Object.values(weights), ...Object.values(first));
  const rows = Object.entries(weights).map(([name, weight]) => {
    const now = element("span", { className: "now" }), tick = element("span", { className: "first" });
    now.style.width = `${(100 * weight) / most}%`;
    tick.style.left = `${(100 * first[name]) / most}%`;
    const bar = element("span", { className: "bar" }, now, tick);
    return element("li", {}, element("span", {}, name), bar, element("span", {}, weight.toFixed(3)));
  });
  $("weights").replaceChildren(...rows);
  $("judged").textContent = `${judged} syllables judged`;
  $("train").disabled = !judged;
  $("learnt").hidden = false;
}

// Change the weights, then speak the sentence with them, and say what that did.
async function reweigh(route, body, done) {
  showWeights(await call(route, body));
  if (heard) await hear(heard.text, heard);
  const changed = $("syllables").querySelectorAll(".changed").length;
  const effect = `With these weights, ${changed} of the ${picks?.length} units changed.`;
  $("status").textContent = heard ? `${done} ${effect}` : done;
}

const teach = once(() => {
  const given = heard.syllables.flatMap(({ alternatives }, index) =>
    [...scoresAt(index)].map(([row, value]) => (
      { syllable: index, unit: alternatives[row].unit, score: value / TOP_SCORE }
    )),
  );
  const verdict = { text: heard.text, units: unitsOf(picks.map(() => 0)), scores: given };
  return reweigh("judge", verdict, "Your judgement is saved.");
});

async function onKey(event) {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    return teach();
  }
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  const rows = [...$("alternatives").children];
  const at = rows.findIndex((row) => row.contains(event.target));
  const move = (step) => {
    const next = Math.max(0, Math.min((at < 0 ? picks[syllable] : at) + step, rows.length - 1));
    rows[next]?.firstChild.focus();
    return playInContext(next);
  };
  const grade = () => rows.length && score(at < 0 ? picks[syllable] : at, Number(event.key));
  const action = {
    arrowleft: () => open(syllable - 1),
    arrowright: () => open(syllable + 1),
    home: () => open(0),
    end: () => open(Infinity),
    arrowup: () => move(-1),
    arrowdown: () => move(1),
    p: () => play(picks),
    b: () => before && $("before").click(),
    escape: () => (newest++, audio.pause()),
    ...Object.fromEntries(Array.from({ length: TOP_SCORE + 1 }, (_, digit) => [digit, grade])),
  }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  await guarded(action)();
}

$("form").onsubmit = guarded((event) => (event.preventDefault(), hear($("text").value)));
$("judging").onkeydown = onKey;
$("teach").onclick = teach;
$("play").onclick = guarded(() => play(picks));
$("before").onclick = () => (newest++, sound(before.wav));
$("train").onclick = once(() => reweigh("train", {}, "Trained on all your judgements."));
$("reset").onclick = once(() => reweigh("reset", {}, "The weights are reset; your judgements are kept."));
audio.onplay = follow;
guarded(async () => showWeights(await call("weights")))();
