// The controls. The address holds the search, the page and the sentence in view.

const PAGE_SIZE = 20, SETTLING_TIME = 150;
const SETTINGS = ["fit", "trees", "proofs"];  // the fields that a search for a term leaves alone

/** How often each value occurs, the commonest first. */
function tally(values) {
  const counts = new Map();
  for (const value of values) if (value) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((one, other) => other[1] - one[1]);
}

function whenSettled(action) {
  let waiting;
  return () => {
    clearTimeout(waiting);
    waiting = setTimeout(action, SETTLING_TIME);
  };
}

class Viewer {
  form = byId("search");
  controls = [...this.form.elements].filter((control) => control.name);
  sentences = readSentences();
  articles = [];

  start() {
    this.fillLists();
    history.scrollRestoration = "manual";
    this.form.oninput = ({ target }) => {
      // What is typed into one field makes one step for Back.
      const isTyping = target.type === "search" && target === this.typedInto;
      const keepsPlace = SETTINGS.includes(target.name);
      this.go({ ...this.fields(), ...keepsPlace && this.place(), mark: keepsPlace && this.address.mark }, isTyping);
      this.typedInto = target;
    };
    this.form.onsubmit = (event) => event.preventDefault();
    byId("previous").onclick = () => this.go({ ...this.fields(), page: this.page > 2 && this.page - 1 });
    byId("next").onclick = () => this.go({ ...this.fields(), page: this.page + 1 });
    onpopstate = () => this.follow();
    onscroll = whenSettled(() => this.notePlace());
    onresize = whenSettled(() => this.fits && this.room !== this.drawnRoom && this.redraw());
    const printing = (isPrinting) => () => {
      this.isPrinting = isPrinting;
      this.redraw();
    };
    onbeforeprint = printing(true);
    onafterprint = printing(false);
    this.follow();
  }

  /** Offer what the sentences have, and hide the controls for what they lack. */
  fillLists() {
    const analyses = this.sentences.flatMap((sentence) => sentence.analyses);
    const steps = analyses.flatMap((analysis) => analysis.steps);
    const categories = tally([...steps.map((kind) => kind.category), ...analyses.flatMap((each) => each.categories)]);
    const unary = steps.filter((kind) => kind.rule === "lex").map((kind) => `${kind.from} => ${kind.category}`);
    const files = tally(this.sentences.map((sentence) => sentence.file));
    this.hasFiles = files.length > 1;
    this.hasDerivations = steps.length > 0;
    this.offer("rule", [...tally(steps.map((kind) => kind.rule)), ...tally(unary)]);
    this.offer("label", this.labelCounts(analyses));
    this.offer("file", this.hasFiles ? files : []);
    byId("categories").append(...categories.map(([category]) => new Option(category)));
    this.form.category.parentElement.hidden = !categories.length;
    this.form.trees.parentElement.hidden = !analyses.some((each) => each.hasGraph && each.steps.length);
    for (const part of document.querySelectorAll(".of-derivations")) part.hidden = !this.hasDerivations;
    for (const part of document.querySelectorAll(".of-graphs")) part.hidden = !analyses.some((each) => each.hasGraph);
  }

  /** A label's count takes in its subtypes, as a search for it does. */
  labelCounts(analyses) {
    const labels = analyses.flatMap(({ arcs }) => arcs.map((arc) => arc.label));
    return tally([...labels, ...labels.filter((label) => label.includes(":")).map(mainType)]).sort();
  }

  offer(name, counts) {
    for (const [value, count] of counts) this.form[name].add(new Option(`${value} (${number(count)})`, value));
    this.form[name].parentElement.hidden = !counts.length;
  }

  get fits() { return this.form.fit.checked; }
  get showsTrees() { return this.form.trees.checked || Boolean(this.form.label.value); }
  /** The width for a picture, in half ems. */
  get room() { return (byId("results").clientWidth - 40) / PIXELS - 2 * SCREEN_MARGIN; }

  /** The fields of the form that differ from their defaults. */
  fields() {
    const valueOf = ({ type, value, checked, defaultChecked }) =>
      type !== "checkbox" ? value : checked === defaultChecked ? "" : checked ? "on" : "off";
    return Object.fromEntries(this.controls.map((control) => [control.name, valueOf(control)]));
  }

  place() { return { page: this.page > 1 && this.page, at: this.address.at }; }
  hashOf(fields) { return `#${new URLSearchParams(Object.entries(fields).filter(([, value]) => value))}`; }
  addressOf(sentence) { return this.hashOf({ ...this.address, ...this.place(), at: sentence.key }); }

  go(fields, replace = false) {
    if (!replace) this.notePlace();
    history[replace ? "replaceState" : "pushState"](null, "", this.hashOf(fields));
    this.follow();
  }

  /** Search for a term of a sentence. Back returns to that sentence. */
  searchFor(fields, sentence) {
    if (sentence) this.address.at = sentence.key;
    const settings = Object.entries(this.fields()).filter(([name]) => SETTINGS.includes(name));
    this.go({ ...fields, ...Object.fromEntries(settings) });
  }

  /** Keep the sentence in view in the address, and how far it is scrolled in the history. */
  notePlace() {
    if (this.isPrinting || !this.articles.length) return;
    const top = Math.max(document.querySelector("header").getBoundingClientRect().bottom, 0);
    const inView = this.articles.filter(({ element }) => {
      const box = element.getBoundingClientRect();
      return box.bottom > top + 20 && box.top < innerHeight;
    });
    const current = inView.find(({ sentence }) => sentence.key === this.address.at) ?? (scrollY ? inView[0] : null);
    this.address.at = current?.sentence.key;
    this.markCurrent();
    const state = current ? { top: current.element.getBoundingClientRect().top } : null;
    history.replaceState(state, "", this.hashOf({ ...this.address, ...this.place() }));
  }

  markCurrent() {
    for (const { element, sentence } of this.articles) element.classList.toggle("current", sentence.key === this.address.at);
  }

  queryOf(fields) { return new Query(fields); }
  articleOf(sentence) { return new Article(sentence, this); }

  /** Show what the address asks for. */
  follow() {
    const address = this.address = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    this.typedInto = null;
    for (const control of this.controls) {
      const value = address[control.name] ?? "";
      if (control.options && ![...control.options].some((option) => option.value === value)) control.add(new Option(value, value));
      if (control.type === "checkbox") control.checked = value ? value !== "off" : control.defaultChecked;
      else if (control.value !== value) control.value = value;
    }
    const wanted = Object.entries(this.fields()).filter(([name]) => !SETTINGS.includes(name));
    if (JSON.stringify(wanted) !== this.searched) this.search(wanted);
    this.marked = (address.mark ?? "").split(",").map(Number);
    const at = address.at ? this.found.findIndex((sentence) => sentence.key === address.at) : -1;
    const page = at < 0 ? Math.max(parseInt(address.page) || 1, 1) : Math.floor(at / PAGE_SIZE) + 1;
    this.turnTo(Math.min(page, Math.ceil(this.found.length / PAGE_SIZE) || 1));
  }

  search(wanted) {
    this.searched = JSON.stringify(wanted);
    this.fault = "";
    try {
      this.query = this.queryOf(Object.fromEntries(wanted.map(([name, value]) => [name, value.trim()])));
      this.found = this.sentences.filter((sentence) => this.query.matches(sentence));
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      [this.fault, this.found] = [error.message, []];
    }
  }

  turnTo(page) {
    this.page = page;
    const start = (page - 1) * PAGE_SIZE, shown = this.found.slice(start, start + PAGE_SIZE);
    byId("count").className = this.fault && "fault";
    byId("count").textContent = shown.length
      ? `${number(start + 1)}–${number(start + shown.length)} of ${number(this.found.length)}`
      : this.fault || "No sentence matches";
    byId("previous").disabled = page === 1;
    byId("next").disabled = start + PAGE_SIZE >= this.found.length;
    const wasInSentence = byId("results").contains(document.activeElement);
    this.articles = shown.map((sentence) => this.articleOf(sentence));
    byId("results").replaceChildren(...this.articles.map((article) => article.element));
    this.markCurrent();
    this.redraw();
    const current = this.articles.find(({ sentence }) => sentence.key === this.address.at);
    if (wasInSentence) (current ?? this.articles[0])?.link.focus({ preventScroll: true });
  }

  /** Draw the pictures, and scroll to the sentence that the address names. */
  redraw() {
    document.body.classList.toggle("fit", this.fits);
    this.drawnRoom = this.room;
    for (const article of this.articles) article.draw();
    if (this.isPrinting) return;
    for (const article of this.articles) article.reveal();
    const current = document.querySelector("article.current"), header = document.querySelector("header");
    const top = history.state?.top ?? (getComputedStyle(header).position === "sticky" ? header.offsetHeight : 0);
    scrollTo(0, current ? scrollY + current.getBoundingClientRect().top - top : 0);
  }
}
