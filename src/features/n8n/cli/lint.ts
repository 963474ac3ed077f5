import { UsageError } from '../../../clients/cli/errors.js';
import { nameOf } from '../../../clients/cli/input.js';
import { counted, print, printJson, say } from '../../../clients/cli/output.js';
import { all } from '../api/api.js';
import { type Finding, LINT_RULES, lintWorkflow } from '../rules/lint/lint.js';
import { asPublished } from '../rules/workflow.js';
import { type Exports, readExports } from './exports.js';
import { choose, type InstanceOptions, openInstance } from './instance.js';

interface LintOptions extends InstanceOptions {
  workflow?: string[];
  skip?: string[];
  strict?: boolean;
  json?: boolean;
}

interface Checked {
  file?: string;
  workflowId?: string;
  workflow?: string;
  findings: Finding[];
}

export async function lint(paths: string[], options: LintOptions): Promise<void> {
  const skipped = options.skip?.flatMap((list) => list.split(',')) ?? [];
  const rules = LINT_RULES.map(({ id }) => id);
  const unknown = skipped.find((rule) => !rules.includes(rule));
  if (unknown !== undefined) throw new UsageError(`There is no rule "${unknown}". The rules are ${rules.join(', ')}.`);
  const isLive = paths.length === 0;
  if (!isLive && options.url !== undefined) throw new UsageError('Give files or --url, not both.');

  const { workflows, problems }: Exports = isLive
    ? { workflows: (await all((await openInstance(options)).workflows())).map(asPublished), problems: [] }
    : await readExports(paths);
  const byId = new Map(workflows.flatMap((workflow) => (workflow.id ? [[workflow.id, workflow] as const] : [])));
  const chosen = options.workflow
    ? choose(workflows, options.workflow)
    : workflows.filter(({ isArchived }) => !(isLive && isArchived));
  const checked = chosen.map(
    (workflow): Checked => ({
      file: workflow.file,
      workflowId: workflow.id ?? undefined,
      workflow: workflow.name ?? undefined,
      findings: lintWorkflow(workflow, { workflows: byId, complete: isLive }).filter(
        ({ rule }) => !skipped.includes(rule),
      ),
    }),
  );

  const findings = checked.flatMap(({ findings, ...place }) => findings.map((finding) => ({ ...place, ...finding })));
  const errors = findings.filter(({ level }) => level === 'error').length;
  const warnings = findings.length - errors;
  if (options.json) printJson({ workflows: checked.length, errors, warnings, findings, problems });
  else if (checked.length > 0 || problems.length === 0) {
    for (const one of checked) printFindings(one);
    print(
      `${counted(checked.length, 'workflow')} checked: ${counted(errors, 'error')}, ${counted(warnings, 'warning')}.`,
    );
  }
  for (const problem of problems) say(problem);
  if (problems.length > 0 || errors > 0 || (options.strict && warnings > 0)) process.exitCode = 1;
}

/** Nodes with the same finding share one entry. */
function printFindings({ file, workflow, workflowId, findings }: Checked): void {
  if (findings.length === 0) return;
  print(`${workflow ?? 'Unnamed workflow'} (${file === undefined ? workflowId : nameOf(file)})`);
  for (const [index, { level, rule, message, remedy }] of findings.entries()) {
    const isAlike = (other: Finding): boolean => other.rule === rule && other.message === message;
    if (findings.findIndex(isAlike) < index) continue;
    const nodes = findings.filter(isAlike).flatMap(({ node }) => (node === undefined ? [] : JSON.stringify(node)));
    print(`  ${level.padEnd(7)}  ${rule}  ${nodes.join(', ')}`.trimEnd());
    for (const line of [message, remedy]) print(`           ${line}`);
  }
  print();
}
