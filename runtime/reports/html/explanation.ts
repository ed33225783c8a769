import type { Model } from "../../machine/model.js";
import { citedSites } from "../cited-sites.js";
import { type Content, type Markup, markup, preformatted } from "../markup.js";
import type { Failure } from "../report.js";
import type { Exchange } from "./exchange.js";
import { entry } from "./layout.js";
import { placeLink } from "./source.js";

const MAX_UNFINISHED = 8;
const UNFOLDED = 4;

/** What arrived, directly above what was allowed and why. */
export function explanation(failure: Failure, exchange: Exchange, model: Model): Markup {
  const { kind, reason, allowed, evidence } = failure;
  const output =
    kind === "malformed response"
      ? evidence?.replaceAll("\r", "\\r")
      : evidence?.replaceAll("\r\n", "\n").trimEnd();
  const received = exchange.events.find((event) => event.blamed)?.text ?? "";
  return markup`<dl class="entries explanation">
    ${culprits(failure, exchange)}
    ${(kind !== "wrong response" || allowed.length === 0) && entry("Why", reason)}
    ${allowed.length > 0 && [entry("Allowed", alternatives(failure, received), "allowed"), rules(failure, model)]}
    ${
      output
        ? entry(
            kind === "malformed response" ? "Bytes" : "Output",
            markup`<pre>${preformatted(output)}</pre>`,
          )
        : undefined
    }
    </dl>`;
}

function culprits({ kind }: Failure, exchange: Exchange): Content {
  const { events, answers } = exchange;
  const blamed = events.flatMap((event, index) => (event.blamed ? [index] : []));
  const response = blamed.find((index) => events[index]?.kind === "recv");
  if (response === undefined) {
    const more = blamed.length - MAX_UNFINISHED;
    const quotes = blamed.slice(0, MAX_UNFINISHED).map((index) => markup`<p>${exchange.quote(index)}</p>`);
    const rest = more > 0 && markup`<p class="aside">and ${more} more</p>`;
    return (
      blamed.length > 0 && entry(kind === "malformed response" ? "Request" : "Unfinished", [quotes, rest])
    );
  }
  const [request] = [...answers].find(([, answer]) => answer === response) ?? [];
  return [
    // Right above its response in the diagram, the request needs no repeating.
    request !== undefined && request < response - 1 && entry("Request", exchange.quote(request)),
    entry(
      "Received",
      markup`<a href="#${exchange.eventId(response)}"><code>${events[response]?.text}</code></a>`,
      "received",
    ),
  ];
}

function alternatives({ allowed, complete }: Failure, received: string): Content {
  const distinct = new Map(allowed.map((each) => [JSON.stringify([each.text, each.hidden]), each]));
  const items = [...distinct.values()].map(
    ({ text, hidden }) => markup`<li>
      <code>${contrast(text, received)}</code>
      ${hidden.length > 0 && markup` <small>where ${hidden.join(", and ")}</small>`}</li>`,
  );
  const folded = items.length > UNFOLDED + 2 ? items.splice(UNFOLDED) : [];
  return markup`<ul>${items}</ul>
    ${folded.length > 0 && markup`<details><summary>${folded.length} more</summary><ul>${folded}</ul></details>`}
    ${!complete && markup`<p class="aside">The spec may allow others too.</p>`}`;
}

/** Plays down the words at either end of `text` that `other` has too, so that the difference stands out. */
function contrast(text: string, other: string): Markup {
  const [ours, theirs] = [text.split(/\b/), other.split(/\b/)];
  const most = Math.min(ours.length - 1, theirs.length);
  let start = 0;
  let end = 0;
  while (start < most && ours[start] === theirs[start]) start++;
  while (start + end < most && ours.at(-1 - end) === theirs.at(-1 - end)) end++;
  const [head, tail] = [ours.splice(0, start), ours.splice(ours.length - end)];
  return markup`${head.join("")}<b>${ours.join("")}</b>${tail.join("")}`;
}

function rules({ allowed }: Failure, model: Model): Markup {
  const reasons = citedSites(allowed).map((site) => {
    const words = model.site(site).sentence ?? markup`<code>${model.sourceLine(site)}</code>`;
    return markup`<p>${words} ${placeLink(site, model)}</p>`;
  });
  return entry(allowed.some(({ rule }) => rule >= 0) ? "Rule" : "Spec", reasons);
}
