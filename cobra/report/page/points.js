// A point of a play has a `question` and its `outcomes`, or else an `ending`. It leads on by
// `after(outcome)`, where null stands for "I don't know".

const ALTERNATIVES_NAMED = 4;

// On the strategy's tree.
class TreePoint {
  constructor(tree, remaining, node = 0) {
    Object.assign(this, { tree, remaining, node, count: tree.data.secrets[node] });
    this.question = tree.text("experiment", node);
    this.outcomes = tree.childrenOf(node).map((child) => tree.text("outcome", child));
    this.ending = tree.ending(node);
    this.fitting = tree.fitting(node) ? tree.names(node) : [];
  }

  after(outcome) {
    const remaining = this.remaining?.after(this.question, outcome);
    if (outcome === null) return remaining && new GreedyPoint(remaining);
    const place = this.outcomes.indexOf(outcome);
    return place < 0 ? null : new TreePoint(this.tree, remaining, this.tree.first[this.node] + place);
  }
}

// Off the tree, once a question was skipped.
class GreedyPoint {
  constructor(remaining) {
    const { table, members } = remaining;
    const names = remaining.chances().map(([name]) => name);
    const best = names.length > 1 ? remaining.bestQuestion() : undefined;
    const given = new Set(best ? members.flatMap((member) => remaining.given(best, member)) : []);
    const more = names.length - ALTERNATIVES_NAMED;
    Object.assign(this, { remaining, count: members.length, question: best?.text });
    this.outcomes = best?.outcomes.filter((_, place) => given.has(place)) ?? [];
    this.ending = [...names.slice(0, ALTERNATIVES_NAMED), ...(more > 0 ? [`${more} more`] : [])].join(" or ");
    this.fitting = members.map((member) => table.secrets[member]);
    if (names.includes(this.fitting[0])) this.fitting = [];
  }

  after(outcome) {
    const fits = outcome === null || this.outcomes.includes(outcome);
    return fits ? new GreedyPoint(this.remaining.after(this.question, outcome)) : null;
  }
}

// The secrets that fit the answers, and the questions that were not skipped.
class Remaining {
  constructor(table, members = [...table.secrets.keys()], questions = table.questions) {
    Object.assign(this, { table, members, questions, weights: table.weights, columns: table.columns });
  }

  // The outcomes that a secret may give, each as likely: one for each value of an open cell.
  given({ gives, column }, member) {
    return column === undefined ? [gives[member]] : this.columns[column][member].map((value) => gives[value]);
  }

  after(text, outcome) {
    const { table, members, questions, weights, columns } = this;
    const question = questions.find((own) => own.text === text);
    const { test, outcomes, gives, column } = question;
    const next = Object.assign(new Remaining(table, members, questions), { weights, columns });
    if (outcome === null) return Object.assign(next, { questions: questions.filter((own) => own.test !== test) });
    const fits = (place) => outcomes[place] === outcome;
    next.members = members.filter((member) => this.given(question, member).some(fits));
    if (column !== undefined) {
      const left = columns[column].map((values) => values.filter((value) => fits(gives[value])));
      next.columns = { ...columns, [column]: left };
      next.weights = weights.map((weight, member) => (weight * left[member].length) / columns[column][member].length);
    }
    return next;
  }

  // The chance of each value of `key`, which also gets the outcome of a question if there is one.
  // Secrets that all weigh 0 count alike.
  shares(key, question) {
    const { members, weights } = this;
    this.weight ??= members.reduce((sum, member) => sum + weights[member], 0);
    const shares = new Map();
    for (const member of members) {
      const given = question ? this.given(question, member) : [0];
      const share = (this.weight ? weights[member] / this.weight : 1 / members.length) / given.length;
      for (const own of given) shares.set(key(member, own), (shares.get(key(member, own)) ?? 0) + share);
    }
    return shares;
  }

  // Each answer that is still possible with its chance, the likeliest first.
  chances() {
    const { names, answers } = this.table;
    const shares = [...this.shares((member) => answers[member])];
    return shares.map(([answer, share]) => [names[answer], share]).sort((a, b) => b[1] - a[1]);
  }

  // The one that tells most about the answer for its cost; of equals, most about the secret.
  bestQuestion() {
    const { answers, names } = this.table;
    const entropy = (...asked) => [...this.shares(...asked).values()].reduce((h, p) => h - (p && p * Math.log2(p)), 0);
    const open = entropy((member) => answers[member]);
    let [best, most] = [undefined, -Infinity];
    for (const question of this.questions) {
      const cells = question.column !== undefined && this.columns[question.column];
      // Open cells that all secrets share tell nothing, whichever way they fall.
      const isShared = cells && this.members.every((member) => `${cells[member]}` === `${cells[this.members[0]]}`);
      if (isShared || this.shares((_, outcome) => outcome, question).size < 2) continue;
      const told = entropy((_, outcome) => outcome, question);
      const both = entropy((member, outcome) => outcome * names.length + answers[member], question);
      const merit = (open + told - both + 1e-6 * (told + 1)) / (question.cost || 1e-9);
      if (merit > most + 1e-12) [best, most] = [question, merit];
    }
    return best;
  }
}
