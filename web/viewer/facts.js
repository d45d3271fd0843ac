// The panels of text: metadata, warnings and the findings of `check`.

/** @import { Finding, Info, Report } from "../dist/index.js" */
import { byId, make, reveal } from "./dom.js";
import { bytesText, counted, numeral } from "./words.js";

const MOST_ITEMS = 8;
const MOST_CHARACTERS = 2000;
const MOST_LINES = 200;
const SIZES = ["dimensions", "shape", "chunk_shape"];
/** These keys come first, and the rest by name. */
const LEADING = ["kind", "width", "height", "components", "frames", "dimensions", "shape", "dtype"];

/** @param {[string, unknown]} line */
const placeOf = ([key]) => (LEADING.includes(key) ? LEADING.indexOf(key) : LEADING.length);

/** @param {unknown} value @returns {string} */
export function textOf(value) {
  if (Array.isArray(value)) {
    const shown = value.length > MOST_ITEMS ? MOST_ITEMS / 2 : value.length;
    const items = value
      .slice(0, shown)
      .map((item) => (Array.isArray(item) ? `[${textOf(item)}]` : textOf(item)));
    return items.join(", ") + (shown < value.length ? `, … (${value.length} in all)` : "");
  }
  if (typeof value === "number") return numeral(value, 15);
  if (typeof value === "object" && value !== null) {
    const { path, name, error, id, entries } = /** @type {Record<string, unknown>} */ (value);
    return textOf(path ?? error ?? (name || id) ?? (entries ? `${entries} entries` : JSON.stringify(value)));
  }
  const text = String(value);
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
}

/** @param {string} id @param {[string, unknown][]} lines */
function fill(id, lines) {
  if (lines.length > MOST_LINES)
    lines.splice(MOST_LINES, Infinity, ["…", `${lines.length - MOST_LINES} more`]);
  /** @param {[string, unknown]} line */
  const pair = ([key, value]) => [
    make(
      "dt",
      "",
      ...key
        .slice(0, MOST_CHARACTERS)
        .split(/(?<=_)/)
        .flatMap((word) => [word, make("wbr")]),
    ),
    make("dd", Object.hasOwn(Object(value), "error") ? "unread" : "", textOf(value)),
  ];
  byId(id).replaceChildren(...lines.flatMap(pair));
  reveal(`${id}-section`, lines.length > 0);
}

/** @param {Info | undefined} info */
export function showMetadata(info) {
  // The rest of these have places of their own.
  const {
    attributes = {},
    warnings,
    path,
    value,
    table,
    ...about
  } = /** @type {Record<string, any>} */ (info ?? {});
  for (const key of SIZES) if (about[key]?.length) about[key] = about[key].join(" × ");
  if (about.shape?.length === 0) about.shape = "scalar";
  if (about.stored_bytes) about.stored_bytes = bytesText(about.stored_bytes);
  if (about.members) about.members = about.members.length;
  fill("attributes", Object.entries(attributes));
  fill(
    "metadata",
    Object.entries(about).sort((a, b) => placeOf(a) - placeOf(b)),
  );
}

/** @param {string[]} warnings */
export function showWarnings(warnings) {
  byId("warnings").replaceChildren(
    ...warnings.slice(0, MOST_LINES).map((warning) => make("li", "", warning)),
  );
}

/** @param {Finding} finding */
function lineOf({ severity, rule, object, attribute, found, required }) {
  const place = make("b", "", attribute ? `${object}: ${attribute}` : object);
  return make(
    "li",
    severity,
    place,
    `Found ${found}; required: ${required}. `,
    make("span", "quiet", `${severity}, ${rule}`),
  );
}

/** @param {Report | string} report Or why there is none. */
export function showReport(report) {
  const findings = typeof report === "string" ? [] : report.findings;
  const more =
    findings.length > MOST_LINES ? [make("li", "quiet", `and ${findings.length - MOST_LINES} more`)] : [];
  byId("findings").replaceChildren(...findings.slice(0, MOST_LINES).map(lineOf), ...more);
  reveal("findings-section", findings.length > 0);
  const [className, textContent] = typeof report === "string" ? ["quiet", report] : verdictOn(report);
  Object.assign(byId("verdict"), { className, textContent });
}

/** @param {Report} report */
function verdictOn({ conforms, objects_checked, findings }) {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const warnings = findings.length > errors ? `, ${counted(findings.length - errors, "warning")}` : "";
  if (!conforms) return ["error", `Does not conform: ${counted(errors, "error")}${warnings}`];
  if (objects_checked === 0) return ["quiet", "Nothing in it is marked as an image."];
  return ["good", `Conforms: ${counted(objects_checked, "object")} checked${warnings}`];
}
