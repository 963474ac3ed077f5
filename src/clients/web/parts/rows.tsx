import { link } from '../lib/address.js';
import { counted, heading, number, readableTitle, spoken, total } from '../lib/format.js';
import type { FailureSummary, IncidentSummary, Markup } from '../types.js';
import { Badge, StatusBadge, Time } from './basics.js';

function Row({
  href,
  title,
  at,
  id,
  match,
  badge,
  of: { status, source, target, category, severity, assignee },
  children,
}: {
  href: string;
  title: string;
  at: string;
  id?: string;
  /** What a search has found in it. */
  match?: string;
  /** In place of its status. */
  badge?: Markup;
  of: FailureSummary | IncidentSummary;
  children?: Markup;
}): Markup {
  const way = target && target !== source ? `${source} → ${target}` : source;
  const isUrgent =
    (severity === 'critical' && (status === 'awaiting_approval' || status === 'dead_lettered')) ||
    (severity === 'high' && status === 'awaiting_approval');
  const about = [way, category && spoken(category), assignee && `assigned to ${assignee}`, id];
  return (
    <li>
      <a class="row" href={href}>
        <span class="row-title">{title || 'No message'}</span>
        <span class="row-about quiet">{about.filter(Boolean).join(' · ')}</span>
        {match && <span class="row-match">{match}</span>}
        <span class="row-tags line">
          {children}
          {isUrgent && <Badge tone="bad">{heading(severity)}</Badge>}
        </span>
        <span class="row-status">{badge || <StatusBadge status={status} />}</span>
        <span class="row-time quiet">
          <Time at={at} />
        </span>
      </a>
    </li>
  );
}

export function FailureRows({ items }: { items: FailureSummary[] }): Markup {
  return (
    <ul class="rows">
      {items.map((item) => (
        <Row
          key={item.id}
          href={link(`failures/${item.id}`)}
          title={item.message}
          at={item.receivedAt}
          id={item.id}
          match={item.match}
          badge={item.decided && <Badge tone="busy">Decided</Badge>}
          of={item}
        >
          {item.marked && <Badge tone="warn">Outcome unknown</Badge>}
        </Row>
      ))}
    </ul>
  );
}

export function IncidentRows({ items }: { items: IncidentSummary[] }): Markup {
  return (
    <ul class="rows">
      {items.map((incident) => {
        const { id, title, lastSeenAt, count, counts, status, marked } = incident;
        const part = counts[status] === count ? '' : `${number(counts[status] ?? 0)} of `;
        return (
          <Row
            key={id}
            href={link(`incidents/${id}`)}
            title={readableTitle(title)}
            at={lastSeenAt}
            badge={<IncidentBadge incident={incident} />}
            of={incident}
          >
            {count > 0 && (
              <strong>
                {part}
                {counted(count, 'item')}
              </strong>
            )}
            {total(incident.moved) > 0 && <span>{number(total(incident.moved))} moved on</span>}
            {marked > 0 && <Badge tone="warn">{number(marked)} of unknown outcome</Badge>}
          </Row>
        );
      })}
    </ul>
  );
}

/** An incident is not recovered while items that have left it are not. */
export function IncidentBadge({
  incident: { status, count, counts, decided, moved },
}: {
  incident: IncidentSummary;
}): Markup {
  const hasUnmended = total(moved) > (moved.recovered ?? 0);
  if (count === 0 && (hasUnmended || total(moved) === 0))
    return <Badge>{hasUnmended ? 'Moved on' : 'No items left'}</Badge>;
  if (status === 'recovered' && (hasUnmended || (count > 0 && counts.recovered !== count)))
    return <Badge>Partly recovered</Badge>;
  if (count > 0 && decided[status] === counts[status]) return <Badge tone="busy">Decided</Badge>;
  return <StatusBadge status={status} />;
}
