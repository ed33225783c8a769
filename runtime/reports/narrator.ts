import type { Allowed } from "../backtracker/judge.js";
import type { Refutation } from "../backtracker/referee.js";
import type { Term } from "../constraints/term.js";
import type { Driver } from "../drivers/driver.js";
import type { HistoryEvent, NumberedEvent } from "../history/event.js";
import type { Model } from "../machine/model.js";
import { isJsonObject, type Json, printJson } from "../values/json.js";
import { Misfit, TooDeep } from "../values/messages.js";
import type { Shape } from "../values/schema.js";
import { constructorOf } from "../values/value.js";
import { counted } from "./counted.js";
import { distance, elaborates, HIDDEN, isAsClose, MAX_STRING, unseenDifference } from "./likeness.js";
import type { Alternative, Failure, StoryEvent } from "./report.js";

const MAX_MESSAGE = 400;
const MAX_ALTERNATIVES = 50;
const MAX_RANKED = 300;
/** Of more alternatives than this, only the closest are told. */
const FEW = 3;

interface Candidate {
  readonly json: Json;
  readonly alternative: Alternative;
  readonly distance: number;
}

/** Puts messages and refutations into words, with the driver's help where it offers any. */
export class Narrator {
  constructor(
    private readonly model: Model,
    private readonly driver: Pick<Driver, "showRequest" | "showResponse"> = {},
  ) {}

  event({ event, line }: NumberedEvent): StoryEvent {
    const { conn } = event;
    if ("send" in event) return { line, conn, kind: "send", text: this.observed(event.send, "request") };
    if ("recv" in event) return { line, conn, kind: "recv", text: this.observed(event.recv, "response") };
    return { line, conn, kind: "close", text: "closed" };
  }

  failure({ allowed, complete, misfit }: Refutation, culprit: HistoryEvent | undefined): Failure {
    const observed = culprit && "recv" in culprit ? culprit.recv : null;
    const ranked = allowed.slice(0, MAX_RANKED).map((response) => this.candidate(response, observed));
    const distinct = [...new Map(ranked.map((it) => [printJson(it.alternative), it])).values()];
    distinct.sort((a, b) => a.distance - b.distance);
    // Where the kind of response is wrong, its optional parts are beside the point.
    const plain = distinct.filter(
      ({ json }) =>
        constructorOf(json) === constructorOf(observed) ||
        !distinct.some((other) => elaborates(json, other.json) && !elaborates(other.json, json)),
    );
    const isOutdone = (candidate: Candidate): boolean =>
      plain.some(
        (other) =>
          other.distance <= candidate.distance - 0.5 && isAsClose(other.json, candidate.json, observed),
      );
    const telling = (plain.length > FEW ? plain.filter((it) => !isOutdone(it)) : plain).slice(
      0,
      MAX_ALTERNATIVES,
    );
    const whole = complete && allowed.length <= MAX_RANKED && telling.length === plain.length;
    let reason = "no run of the spec sends this response";
    if (misfit !== undefined) reason = `the response does not fit the spec's type: ${misfit}`;
    else if (whole && allowed.length === 0) reason = "the spec allows no response here";
    const kind = misfit === undefined ? "wrong response" : "malformed response";
    return { kind, reason, allowed: telling.map(({ alternative }) => alternative), complete: whole };
  }

  private candidate({ value, store, site, rule }: Allowed, observed: Json): Candidate {
    const hidden = new Set<string>();
    const json = this.model.messages.encode(value, this.model.spec.schema.response.shape, (term, field) => {
      const resolved = store.resolve(term);
      if (typeof resolved !== "object") return resolved;
      hidden.add(`${field ?? "it"} is ${store.describe(resolved as Term)}`);
      return HIDDEN;
    });
    const difference = unseenDifference(json, observed, "the response");
    if (difference) hidden.add(difference);
    const alternative = { text: this.show(json, "response"), hidden: [...hidden], site, rule };
    return { json, alternative, distance: distance(json, observed) };
  }

  private observed(json: Json, role: "request" | "response"): string {
    try {
      this.model.messages.decode(json, this.model.spec.schema[role].shape);
    } catch (error) {
      if (error instanceof TooDeep) return error.message;
      if (error instanceof Misfit) return clip(printJson(json));
      throw error;
    }
    return this.show(json, role);
  }

  private show(json: Json, role: "request" | "response"): string {
    const shown = role === "request" ? this.driver.showRequest?.(json) : this.driver.showResponse?.(json);
    return clip(shown ?? this.asInSpec(json, this.model.spec.schema[role].shape));
  }

  private asInSpec(json: Json | undefined, shape: Shape): string {
    if (json === null || json === undefined) return "None";
    if (json === HIDDEN) return HIDDEN;
    if (typeof json === "string" && json.length > MAX_STRING) {
      return `${JSON.stringify(json.slice(0, MAX_STRING / 2))}… (${counted(json.length, "character")})`;
    }
    if (typeof json !== "object") return printJson(json);
    if (shape.kind === "option") return this.asInSpec(json, shape.of);
    if (shape.kind === "list")
      return `[${(json as Json[]).map((item) => this.asInSpec(item, shape.of)).join(", ")}]`;
    if (shape.kind === "map") {
      const entries = Object.entries(json).map(
        ([key, item]) => `${printJson(key)}: ${this.asInSpec(item, shape.of)}`,
      );
      return `{${entries.join(", ")}}`;
    }
    if (shape.kind !== "named" || !isJsonObject(json)) return printJson(json);
    const name = this.model.messages.named(shape.name).kind === "union" ? String(json.type) : shape.name;
    const fields = this.model.messages.fieldsOf(shape.name, json.type);
    const parts = fields.map((field) => {
      const part = Object.hasOwn(json, field.name) ? json[field.name] : null;
      return `${field.name}: ${this.asInSpec(part, field.shape)}`;
    });
    return fields.length === 0 ? name : `${name}(${parts.join(", ")})`;
  }
}

function clip(text: string): string {
  return text.length > MAX_MESSAGE ? `${text.slice(0, MAX_MESSAGE)}…` : text;
}
