import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { type ApiClient, TOKENS } from './api-client.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath =
  process.env.CHROMIUM_PATH ||
  [...onPath, '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'].find((path) => existsSync(path));

/** False, with a message, where there is none. In CI that is an error. */
export function hasChromium(): boolean {
  if (executablePath) return true;
  const help = 'Chromium was not found. Install it (apt-get install chromium), or set CHROMIUM_PATH.';
  if (process.env.CI) throw new Error(help);
  process.stderr.write(`The dashboard's browser tests are skipped: ${help}\n`);
  return false;
}

interface Visit extends BrowserContextOptions {
  token?: string;
  name?: string;
}

/** One browser for a file. Each visit has cookies of its own, and comes in through the login page. */
export function useBrowser(service: ApiClient) {
  let browser: Browser;
  /** Uncaught errors, breaches of the content security policy, and requests to anywhere else. */
  const faults: string[] = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser?.close());

  async function visit(address: string, { token = TOKENS.operator, name = '', ...options }: Visit = {}) {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
    page.on('request', (request) => request.url().startsWith(service.url) || faults.push(request.url()));
    await page.goto(`${service.url}/#/${address}`);
    await logIn(page, token, name);
    return page;
  }
  return { visit, faults };
}

export async function logIn(page: Page, token: string, name = '') {
  await page.getByLabel('Your name').fill(name);
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
}

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

export const sees = (within: Page | Locator, text: string | RegExp) =>
  within.getByText(text).filter({ visible: true }).first().waitFor();
export const card = (page: Page, name: string) => page.getByRole('region', { name });
export const press = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true }).click();
export const confirm = (page: Page, name: string) => press(page.getByRole('dialog'), name);
