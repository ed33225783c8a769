import type { Header, HttpResponse } from "../../runtime/drivers/http-client.js";
import { Malformed, parseDate, parseTag, printDate, printTag } from "./fields.js";
import type { Partial, Request, Response, Validators } from "./messages.js";

const CONTENT_RANGE = /^bytes (\d{1,15})-(\d{1,15})\/(\d{1,15}|\*)$/i;
/** `early_stops` in ranges.tbd has every size up to this one. */
const EVERY_EARLY_STOP = 16;

/** Throws `Malformed`. */
export function decodeResponse(method: Request["type"], response: HttpResponse): Response {
  const { status, headers, body } = response;
  if (method === "Get" || method === "Head") {
    if (status === 304) return { type: "NotModified", validators: decodeValidators(headers) };
    if (status === 206 && method === "Get") return decodePartial(response);
    if (status !== 200) return { type: "Status", status };
    const validators = decodeValidators(headers);
    if (method === "Get") return { type: "Ok", content: body.toString("latin1"), validators };
    const length = headers.get("content-length");
    return { type: "Described", length: length === undefined ? null : Number(length), validators };
  }
  if (status >= 300) return { type: "Status", status };
  if (method === "Delete") return { type: "Deleted", status };
  return { type: "Stored", status, validators: decodeValidators(headers) };
}

export function decodeValidators(headers: HttpResponse["headers"]): Validators {
  const tag = headers.get("etag");
  const date = headers.get("last-modified");
  const modified = date === undefined ? null : parseDate(date);
  if (modified === undefined) throw new Malformed("Last-Modified must be one HTTP date (RFC 9110, 8.8.2)");
  return { etag: tag === undefined ? null : parseTag(tag), modified };
}

function decodePartial({ headers, body }: HttpResponse): Partial {
  const [, first, last, length] = CONTENT_RANGE.exec(headers.get("content-range") ?? "") ?? [];
  if (first === undefined) {
    throw new Malformed("a 206 for one range must have a Content-Range that names it (RFC 9110, 15.3.7.1)");
  }
  return {
    type: "Partial",
    first: Number(first),
    last: Number(last),
    length: length === "*" ? null : Number(length),
    part: body.toString("latin1"),
    validators: decodeValidators(headers),
  };
}

/**
 * Whether this may be a 206 that holds only the start of a long range. That is lawful at any size (RFC 9110, 15.3.7),
 * but the spec would need a branch for each, so the driver lets such a read go unjudged.
 */
export function mayStopEarly(request: Request, response: Response): boolean {
  if (request.type !== "Get" || !request.range || response.type !== "Partial") return false;
  const { span } = request.range;
  const { first, last, length, part } = response;
  const lastWanted = Math.min(
    (span.type === "Bytes" ? span.last : null) ?? Infinity,
    (length ?? Infinity) - 1,
  );
  return part.length > EVERY_EARLY_STOP && part.length === last - first + 1 && last < lastWanted;
}

export function statusOf(response: Response): number {
  if ("status" in response) return response.status;
  return { Ok: 200, Described: 200, Partial: 206, NotModified: 304 }[response.type];
}

export function contentOf(response: Response): string | undefined {
  if (response.type === "Ok") return response.content;
  return response.type === "Partial" ? response.part : undefined;
}

export function responseFields(response: Response): Header[] {
  const fields: Header[] = [];
  if (response.type === "Described" && response.length != null) {
    fields.push(["Content-Length", String(response.length)]);
  } else if (response.type === "Partial") {
    fields.push(["Content-Range", `bytes ${response.first}-${response.last}/${response.length ?? "*"}`]);
  }
  return "validators" in response ? [...fields, ...validatorFields(response.validators)] : fields;
}

/** In a report, a value that the server may still choose is a string of dots, even where a date belongs. */
export function validatorFields({ etag, modified }: Validators): Header[] {
  const fields: Header[] = etag ? [["ETag", printTag(etag)]] : [];
  if (modified == null) return fields;
  return [...fields, ["Last-Modified", typeof modified === "string" ? modified : printDate(modified)]];
}
