import { hasStatus, RemedyRefused, RuntimeUnavailable } from '../../rules/remedies/errors.js';
import { formatMemory, parseMemory } from '../../rules/remedies/memory.js';
import type { DeploymentApi, Patch } from './deployment.js';
import type { Deployment } from './objects.js';
import { type Change, refuseIfHeld } from './plan.js';
import { annotationsAfter, RESTARTED_AT, templateId, templateOf } from './revisions.js';

type Side = 'from' | 'to';

/** The controller writes the status often during a rollout, and each write is a new version. */
const MOST_CONFLICTS = 5;

/** The value that a change is about, as it is now. */
export function presentValue(change: Change, { spec }: Deployment): Change['from'] | undefined {
  switch (change.remedy) {
    case 'raise_memory':
      return parseMemory(
        spec.template.spec.containers.find(({ name }) => name === change.container)?.resources?.limits?.memory ?? '',
      );
    case 'restart':
      return spec.template.metadata?.annotations?.[RESTARTED_AT] ?? null;
    case 'scale_out':
      return spec.replicas;
    case 'roll_back':
      return templateId(spec.template);
  }
}

/**
 * Moves the value to one side of the change, and only from the other. The version that was read goes with the patch,
 * so that no one's edit can slip in between.
 */
export async function moveTo(side: Side, change: Change & { uid: string }, api: DeploymentApi): Promise<void> {
  for (let conflicts = 0; conflicts < MOST_CONFLICTS; conflicts++) {
    const deployment = await api.read();
    const present = deployment.metadata.uid === change.uid ? presentValue(change, deployment) : undefined;
    if (present === change[side]) return;
    if (present !== change[side === 'to' ? 'from' : 'to'])
      throw new RemedyRefused(`${api.label} has been changed since the remedy was planned, and is left as it is.`);
    refuseIfHeld(api, deployment);
    try {
      return await api.patch(await patchFor(side, change, deployment, api));
    } catch (error) {
      if (!hasStatus(error, 409)) throw error;
    }
  }
  throw new RuntimeUnavailable(`${api.label} kept changing while it was being patched.`);
}

async function patchFor(side: Side, change: Change, deployment: Deployment, api: DeploymentApi): Promise<Patch> {
  const metadata = { resourceVersion: deployment.metadata.resourceVersion };
  const strategic = (template: object): Patch => ({
    type: 'strategic-merge-patch+json',
    value: { metadata, spec: { template } },
  });
  switch (change.remedy) {
    case 'raise_memory':
      return strategic({
        spec: {
          containers: [{ name: change.container, resources: { limits: { memory: formatMemory(change[side]) } } }],
        },
      });
    case 'restart':
      return strategic({ metadata: { annotations: { [RESTARTED_AT]: change[side] } } });
    case 'scale_out':
      return { subresource: '/scale', type: 'merge-patch+json', value: { metadata, spec: { replicas: change[side] } } };
    case 'roll_back': {
      const template = (await api.replicaSets(deployment))
        .map(templateOf)
        .find((one) => templateId(one) === change[side]);
      if (!template) throw new RemedyRefused(`${api.label} no longer keeps that revision.`);
      const value = [
        { op: 'replace', path: '/metadata/resourceVersion', value: metadata.resourceVersion },
        { op: 'replace', path: '/spec/template', value: template },
        { op: 'add', path: '/metadata/annotations', value: annotationsAfter(deployment, template) },
      ];
      return { type: 'json-patch+json', value };
    }
  }
}
