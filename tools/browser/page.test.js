// Drives the page in headless Chromium. BIN names the folder of `minicopt` and `lab`.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const BIN = process.env.BIN ?? "../../target/debug";
const HOSTILE = "// </script><script>window.pwned = 1</script> <!-- <img src=x> /*DATA*/";
const PROGRAM = `${HOSTILE}
int sum(int n, int step) {
    int total = 0;
    int i = 0;
    while (i < n) {
        /* é → */ int scaled = step * 4;
        total = total + scaled;
        i = i + 1;
    }
    return total;
}

int main() {
    int x;
    if (sum(3, 2) > sum(4, 1)) { x = 1; }
    int wasted = 5;
    return 0;
}
`;

const folder = mkdtempSync(join(tmpdir(), "minicopt-page-"));
let browser;
const problems = [];

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});
afterEach(() => assert.deepEqual(problems.splice(0), []));
after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function open(text, flags = ["--passes=check,copy-prop,copy-prop,sccp,licm,dce"], options = {}) {
  const [source, html] = [join(folder, "<b>.mc"), join(folder, "page.html")];
  writeFileSync(source, text);
  rmSync(html, { force: true });
  spawnSync(join(BIN, "minicopt"), [source, ...flags, "-o", html], { stdio: "ignore" });
  const page = await browser.newPage({ viewport: { width: 2400, height: 900 }, ...options });
  page.setDefaultTimeout(10_000);
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.isNavigationRequest() || problems.push(request.url()));
  await page.goto(pathToFileURL(html).href);
  return page;
}

const column = (page, name) => page.locator(`section[aria-label="${name}"]`);
const headings = (page) => page.locator("#columns section").evaluateAll((all) => all.map((it) => it.ariaLabel));
const styled = (locator, property, plain) =>
  locator.evaluateAll((all, [property, plain]) => all.filter((it) => getComputedStyle(it)[property] !== plain).map((it) => it.textContent), [property, plain]);
const colored = (locator) => styled(locator, "backgroundColor", "rgba(0, 0, 0, 0)");

test("source text and file names stay text", async () => {
  const page = await open(PROGRAM);
  assert.equal(await page.locator(".line").first().textContent(), HOSTILE);
  assert.match(await page.locator("h3").textContent(), /<b>\.mc$/);
  assert.equal(await page.evaluate(() => window.pwned), undefined);
});

test("passes that change the function get columns, and the others share a heading", async () => {
  const page = await open(PROGRAM);
  assert.deepEqual(await headings(page), ["lowered", "copy-prop", "licm", "assembly"]);
  assert.deepEqual(await page.locator(".unchanged").allTextContents(), ["no change: copy-prop, sccp", "no change: dce"]);
  assert.match(await column(page, "licm").locator(".added").first().textContent(), /mul.* %step, 4/);
  assert.match(await column(page, "licm").locator(".removed").first().textContent(), /mul.* %step, 4/);
  await column(page, "assembly").getByText("ret").first().waitFor();
});

test("a value is marked in each column and in the source", async () => {
  const page = await open(PROGRAM);
  await column(page, "licm").locator('.d[data-name="%scaled"]').first().click();
  for (const name of ["lowered", "copy-prop", "licm"]) {
    const marked = await colored(column(page, name).locator(".row span"));
    assert.ok(marked.length >= 2, `the definition and a use in ${name}`);
    assert.deepEqual(new Set(marked), new Set(["%scaled"]));
  }
  assert.match((await page.locator(".chosen").allTextContents()).join(""), /^(scaled = )?step \* 4$/);
});

test("a source line marks its IR, and shows what passes did there", async () => {
  const page = await open(PROGRAM);
  await page.locator('.line[data-number="6"]').click();
  const marked = await styled(column(page, "lowered").locator(".row"), "boxShadow", "none");
  assert.deepEqual(marked, ["  %scaled = mul.checked %step, 4"]);
  assert.match(await page.locator("#status").textContent(), /licm: /);
});

test("findings stand under their lines, and lead to their function", async () => {
  const page = await open(PROGRAM);
  assert.match(await page.locator('.line[data-number="16"] + .finding').textContent(), /dead-store/);
  await page.keyboard.press("n");
  assert.equal(await page.locator("#function").inputValue(), "main");
});

test("the graph shows loops and dominators", async () => {
  const page = await open(PROGRAM);
  const lowered = column(page, "lowered");
  await lowered.getByRole("button").click();
  await lowered.locator(".node.header").hover();
  assert.equal(await lowered.locator(".node").count(), 4);
  assert.equal(await lowered.locator(".edge.back").count(), 1);
  assert.equal(await lowered.locator(".node.dominated").count(), 3);
});

test("the keyboard alone picks functions, filters passes and selects values", async () => {
  const page = await open(PROGRAM);
  for (const key of ["ArrowRight", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  assert.match(await page.locator("#status").textContent(), /^@sum|^%n/);
  await page.keyboard.type("/licm");
  assert.deepEqual(await headings(page), ["lowered", "licm"]);
  for (const key of ["Enter", "]"]) await page.keyboard.press(key);
  assert.equal(await page.locator("#function").inputValue(), "main");
});

test("the theme follows the system, and can be switched", async () => {
  const page = await open(PROGRAM, undefined, { colorScheme: "dark" });
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await paper(), "rgb(20, 23, 28)");
  await page.keyboard.press("t");
  assert.equal(await paper(), "rgb(255, 255, 255)");
});

test("a program with errors still shows them", async () => {
  const page = await open("int main() {\n    return missing;\n}\n");
  assert.match(await page.locator(".finding.error").textContent(), /missing/);
  assert.deepEqual(await headings(page), []);
});

test("a long function makes only the rows in view, and its graph can be drawn", async () => {
  const program = execFileSync(join(BIN, "lab"), ["generate", "--lines=2000", "--function-lines=2000"]);
  const page = await open(program, ["-O2"]);
  await column(page, "lowered").locator(".row").first().waitFor();
  assert.ok((await page.locator(".row").count()) < 2000);
  await column(page, "lowered").getByRole("button").click();
  await column(page, "lowered").locator(".node").nth(100).waitFor();
});
