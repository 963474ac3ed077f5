import type { Json } from '../../../../domain/json/value.js';
import { firstText } from './fields.js';
import type { Subject } from './symptom.js';

const NAME = '[a-z0-9][a-z0-9.-]{0,252}(?<![.-])';
const PLACE = `(?:(?<namespace>${NAME})/)?`;

/** How the kubelet, kubectl, Docker and people name things. An earlier row outranks a later one. */
const MENTIONS = [
  `\\bpod[=: ] ?"?(?<pod>${NAME})_(?<namespace>${NAME})\\(`,
  `^(?<namespace>${NAME}) +\\d\\w* +(?:warning|normal) `,
  `\\bpod(?:_?name)?(?:[=/]|: ?)"?${PLACE}(?<pod>${NAME})`,
  // After a mere space, only what looks like a generated name: "pod was evicted" names no pod.
  `(?<![\\w.-])${PLACE.replace('(?:', '(?:(?!pod/)')}(?<pod>${NAME}-(?=[a-z]*\\d)[a-z0-9]{6,10}-[a-z0-9]{5})(?![a-z0-9-])`,
  `\\bdeployment(?:\\.apps)?(?:[=/]"?|: ?"?| "| (?=\\S+/))${PLACE}(?<deployment>${NAME})`,
  `\\b(?:namespace|ns)(?:=|: ?| (?="))"?(?<namespace>${NAME})|\\bin namespace (?<inNamespace>${NAME})`,
  `\\bcontainer(?:_?name)?(?:=|: ?| (?="))"?(?<container>[a-z0-9][\\w.-]{0,252})`,
  `\\bcontainer (?:oom|die|health_status).{0,2000}[( ]name=(?<container>[a-z0-9][\\w.-]{0,252})`,
  `\\bnode(?:_?name)?(?:=|/|: ?| (?="))"?(?<node>${NAME})`,
].map((source) => new RegExp(source, 'i'));

const MOST_CHARS = 4096;

export function subjectInText(text: string): Subject {
  const start = text.slice(0, MOST_CHARS);
  return merged(
    ...MENTIONS.map((mention) => {
      const { inNamespace, ...names } = mention.exec(start)?.groups ?? {};
      return { ...names, namespace: names.namespace ?? inNamespace };
    }),
  );
}

/** From an alert's labels, a structured log's fields or a log shipper's metadata. */
export function subjectInLabels(labels: Json | undefined): Subject {
  const label = (...names: string[]): string | undefined => firstText(labels, names);
  const pod = label('exported_pod', 'pod', 'pod_name', 'podName');
  const [, podNamespace, podName] = /^([^/]+)\/(.+)$/.exec(pod ?? '') ?? [];
  return merged({
    namespace: podNamespace ?? label('exported_namespace', 'namespace', 'namespace_name', 'pod_namespace'),
    deployment: label('deployment'),
    pod: podName ?? pod,
    container: label('exported_container', 'container', 'container_name', 'containerName')?.replace(/^\//, ''),
    node: label('node', 'nodeName'),
  });
}

/** Each name from the first subject that has it. */
export function merged(...subjects: Subject[]): Subject {
  const names = subjects.toReversed().flatMap((subject) => Object.entries(subject));
  return Object.fromEntries(names.filter(([, name]) => name).map(([kind, name]) => [kind, name.slice(0, 253)]));
}
