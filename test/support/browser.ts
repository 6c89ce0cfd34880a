/** Headless Chromium, for the tests of one file. */
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { runTool } from './tools.js';

export interface Tab {
  readonly page: Page;
  /** What the page has thrown or logged as an error, and each address that it has asked for. */
  readonly errors: readonly string[];
  readonly requests: readonly string[];
}

/** Call it at the top of a test file. The function that it gives opens an address. */
export function browser(): (url: string, colorScheme?: 'light' | 'dark') => Promise<Tab> {
  let running: Browser;
  beforeAll(async () => {
    const executablePath = runTool('sh', ['-c', 'command -v chromium']).stdout.toString().trim();
    running = await chromium.launch({ executablePath });
  });
  afterAll(() => running?.close());
  return async (url, colorScheme) => {
    const page = await running.newPage({ colorScheme, viewport: { width: 1200, height: 900 } });
    const [errors, requests]: string[][] = [[], []];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(url);
    return { page, errors, requests };
  };
}
