import { isObject, type JsonObject } from '../../../../domain/json/value.js';
import { firstText, sentence, textAt, timeIn } from './fields.js';
import { matchAlertName, matchOwn, matchText } from './match.js';
import { merged, subjectInLabels } from './subject.js';
import { FAULT_CLASSES, type OperatorPattern, type Subject, type Symptom } from './symptom.js';

export function isAlert(object: JsonObject): boolean {
  return textAt(object, 'labels', 'alertname') !== undefined || textAt(object, 'alertname') !== undefined;
}

/** Each alert has its own status, since one notification mixes firing and resolved ones. */
export function readAlert(alert: JsonObject, own: readonly OperatorPattern[]): Symptom[] {
  if (
    /^(?:resolved|inactive|pending|suppressed)$/i.test(
      firstText(alert, ['status', 'state']) ?? textAt(alert, 'status', 'state') ?? '',
    )
  )
    return [];
  const labels = isObject(alert.labels) ? alert.labels : alert;
  const name = textAt(labels, 'alertname') ?? '';
  const notes = ['summary', 'description', 'message'].map((note) => textAt(alert, 'annotations', note));
  const evidence = sentence(name, textAt(labels, 'reason'), ...notes);
  const stated = FAULT_CLASSES.find((faultClass) => faultClass === labels.reprise_class);
  const match = stated
    ? { class: stated, rule: 'alert-label' }
    : (matchOwn(evidence.toLowerCase(), own) ?? matchAlertName(name) ?? matchText(evidence, []));
  if (!match?.class) return [];
  // No time is given: an alert that began hours ago and still fires is a fault now.
  const firingSince = timeIn(firstText(alert, ['startsAt', 'activeAt']));
  return [
    { class: match.class, rule: match.rule, evidence, subject: subjectOf(labels), namedIn: 'fields', firingSince },
  ];
}

/** In an alert about anything but a pod, `pod` and `container` are those of the exporter that Prometheus scraped. */
function subjectOf(labels: JsonObject): Subject {
  const { namespace, deployment, ...rest } = subjectInLabels(labels);
  const otherKind = ['statefulset', 'daemonset'].find((kind) => textAt(labels, kind));
  if (otherKind) return merged({ namespace, deployment: `${otherKind}/${textAt(labels, otherKind)}` });
  if (deployment) return merged({ namespace, deployment });
  if (rest.container === 'kube-state-metrics' && rest.node) return { node: rest.node };
  // cAdvisor calls a Docker container `name`.
  return merged({ namespace }, rest, { container: textAt(labels, 'name') });
}
