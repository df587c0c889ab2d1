// The review queue: one question at a time, each answered by one key.

const questions = record.queue ?? [];
/** The number of the question on show, or null. */
let asked = null;

function unchecked() {
  const answered = new Set(draft.edits.map((edit) => edit.question));
  return [...questions.keys()].filter((number) => !answered.has(number));
}

function questionText({ event, is_listed, start_s, end_s, label, second, beats_s }) {
  if (!event) return `${counted(beats_s.length, "beat")} labelled ${record.label_names[label]}, which may be ${record.label_names[second]}`;
  const length = end_s - start_s < 20 ? `${tenthsText(end_s - start_s)} s` : durationText(end_s - start_s);
  return `${is_listed ? "" : "Possible: "}${EVENT_NAMES[event]}, ${length}, at ${timeText(start_s)}`;
}

function ask(number) {
  asked = number ?? null;
  const question = questions[asked];
  openGallery(question?.beats_s ? "A sample of them" : "", question?.beats_s ?? []);
  showQueue();
  if (!question) return;
  const start_s = question.start_s ?? question.beats_s[question.beats_s.length >> 1];
  showFinding({ start_s, end_s: question.end_s ?? start_s });
  part("queue").scrollIntoView({ block: "start" });
}

const askNext = () => ask(unchecked().find((number) => number > (asked ?? -1)) ?? unchecked()[0]);

/** `verdict` is `accept`, `reject`, or a label for a group of beats. Returns whether it was taken. */
function answer(verdict) {
  const question = questions[asked], label = { accept: question?.label, reject: question?.second }[verdict] ?? verdict;
  // Beats that were labelled one by one keep their own label.
  const isOpen = (time) => !beats.given[nearestOf(beats.time, time)];
  const rows = question?.event ? question[verdict] : question && labelRows(question.beats_s.filter(isOpen), label);
  if (!rows) return false;
  correct(rows, asked);
  askNext();
  return true;
}

function showQueue() {
  const left = unchecked(), question = questions[asked];
  part("queue-state").textContent = left.length ? `${left.length} of ${questions.length} still to check.` : "Nothing is left to check.";
  part("question").hidden = !question;
  part("start-review").hidden = Boolean(question) || !left.length;
  part("question-text").textContent = question ? questionText(question) : "";
  part("accept").textContent = question?.label ? `Keep as ${record.label_names[question.label]} (a)` : "Accept (a)";
  part("reject").textContent = question?.second ? `Change to ${record.label_names[question.second]} (r)` : "Reject (r)";
  part("unchecked").replaceChildren(...left.map((number) => element("li", {},
    element("button", { className: "link", onclick: () => ask(number) }, questionText(questions[number])))));
}
